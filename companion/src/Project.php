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
        Extension::assertLoadedFor('The resource locator');
        $locator = ResourceLocator::fromComposer(self::loader($directory));
        if ($streams !== []) {
            Streams::serve($streams, $locator);
        }

        return $locator;
    }

    private static function loader(?string $directory): ClassLoader
    {
        $hasCompanion = static fn (ClassLoader $loader): bool => $loader->findFile(self::class) !== false;
        $loaders = array_filter(ClassLoader::getRegisteredLoaders(), $hasCompanion);
        if ($directory !== null && count($loaders) > 1) {
            // The shortest path first, since a project may have another one inside it.
            $vendors = array_keys($loaders);
            usort($vendors, static fn (string $one, string $other): int => strlen($one) <=> strlen($other));
            foreach ($vendors as $vendor) {
                if (str_starts_with($vendor, (realpath($directory) ?: $directory) . '/')) {
                    return $loaders[$vendor];
                }
            }
        }

        return reset($loaders)
            ?: throw new LogicException('No loader of Composer 2 has ext-locator/companion; install it with Composer.');
    }
}
