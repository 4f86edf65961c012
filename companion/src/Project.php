<?php

declare(strict_types=1);

namespace Locator\Companion;

use Composer\Autoload\ClassLoader;
use Locator\ResourceLocator;
use LogicException;

/**
 * The Composer project that this package is installed in.
 *
 * @internal
 */
final class Project
{
    /**
     * @param list<string> $streams Schemes to serve as stream wrappers, unless other code does.
     * @param string|null $directory The application's, which decides if the process has loaded several projects.
     */
    public static function locator(array $streams = [], ?string $directory = null): ResourceLocator
    {
        if (!extension_loaded('locator')) {
            throw Extension::missingFor('The resource locator');
        }
        $locator = ResourceLocator::fromComposer(self::loader($directory));
        if ($streams !== []) {
            Streams::serve($streams, $locator);
        }

        return $locator;
    }

    /** A path relative to the project's directory, or to any other. Null if it lies outside. */
    public static function relative(string $path, string $directory): ?string
    {
        $top = rtrim($directory, '/') . '/';

        return $top !== '/' && str_starts_with($path, $top) ? substr($path, strlen($top)) : null;
    }

    public static function real(string $path): string
    {
        return realpath($path) ?: $path;
    }

    /** A name for a file that is the same however its path is spelled, and in each release if it is the project's. */
    public static function identify(string $path, string $directory): string
    {
        return self::relative(self::real($path), self::real($directory)) ?? self::real($path);
    }

    private static function loader(?string $directory): ClassLoader
    {
        $hasCompanion = static fn (ClassLoader $loader): bool => $loader->findFile(self::class) !== false;
        $loaders = ClassLoader::getRegisteredLoaders();
        $loaders = count($loaders) > 1 ? array_filter($loaders, $hasCompanion) : $loaders;
        if ($directory !== null && count($loaders) > 1) {
            // The shortest path first, since a project may have another one inside it.
            $vendors = array_keys($loaders);
            usort($vendors, static fn (string $one, string $other): int => strlen($one) <=> strlen($other));
            foreach ($vendors as $vendor) {
                if (self::relative($vendor, self::real($directory)) !== null) {
                    return $loaders[$vendor];
                }
            }
        }

        return reset($loaders)
            ?: throw new LogicException('No loader of Composer 2 has ext-locator/companion; install it with Composer.');
    }
}
