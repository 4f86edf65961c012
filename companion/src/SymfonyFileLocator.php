<?php

declare(strict_types=1);

namespace Locator\Companion;

use InvalidArgumentException;
use Locator\ResourceLocator;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Symfony\Component\Config\Exception\FileLocatorFileNotFoundException;
use Symfony\Component\Config\FileLocatorInterface;
use Symfony\Component\Config\Loader\LoaderInterface;

/**
 * Lets Symfony's loaders import by URI.
 *
 * Those loaders also pass absolute paths, and names relative to the importing file. Both are looked for on the disk
 * first, as Symfony's own locator does, and then under the default scheme.
 */
final class SymfonyFileLocator implements FileLocatorInterface
{
    private ?MergedCopy $copy = null;

    /** @param string|null $workDirectory For merged copies of imported directories; by default a temporary one. */
    public function __construct(
        private readonly ResourceLocatorInterface $locator,
        private readonly string $scheme = 'config',
        private readonly ?string $workDirectory = null,
    ) {
    }

    /** @return string|list<string> */
    public function locate(string $name, ?string $currentPath = null, bool $first = true): string|array
    {
        if ($name === '') {
            throw new InvalidArgumentException('An empty name cannot be located.');
        }
        $isAbsolute = str_starts_with($name, '/') || str_starts_with($name, 'phar://');
        $isRelative = !$isAbsolute && Name::scheme($name) === null;
        $onDisk = $isAbsolute ? $name : ($isRelative && $currentPath !== null ? "$currentPath/$name" : null);
        $copied = $onDisk === null ? null : $this->copy?->uriOf($onDisk);
        $paths = $onDisk !== null && $copied === null && @file_exists($onDisk) ? [$onDisk] : [];
        $uri = $copied ?? Name::toUri($name, $this->scheme);

        $refusal = null;
        if ($paths === [] || ($isRelative && !$first)) {
            try {
                $found = $paths === [] ? $this->variants($uri) : $this->locator->findResourceVariants($uri);
                $paths = array_values(array_unique([...$paths, ...$found]));
            } catch (IllegalUriException $refusal) {
                // "../optional.yaml" is no URI, and for Symfony it is just a missing file.
            }
        }
        if ($paths === []) {
            $tried = array_values(array_filter([$onDisk, $uri]));
            $cause = $refusal?->getMessage() ?? 'Tried ' . implode(' and ', $tried);
            throw new FileLocatorFileNotFoundException("The file \"$name\" was not found. $cause", 0, $refusal, $tried);
        }

        return $first ? $paths[0] : $paths;
    }

    /**
     * Whether a name can only mean a resource: it is a URI, or lies in a merged copy.
     *
     * @internal
     */
    public function isResource(string $name, ?string $currentPath): bool
    {
        $scheme = Name::scheme($name);
        if ($scheme === null) {
            $isRelative = !str_starts_with($name, '/') && !str_starts_with($name, '@');

            return $this->copy?->uriOf($isRelative ? "$currentPath/$name" : $name) !== null;
        }
        $isMapped = $this->locator instanceof ResourceLocator && $this->locator->hasScheme($scheme);

        return $scheme !== 'file' && ($isMapped || !in_array($scheme, stream_get_wrappers(), true));
    }

    /**
     * A loader reads one directory with `glob()` or `scandir()`, so it gets a merged copy. So does the file that a
     * glob excludes, or its path would not match. The files in there lead back to the real ones when they are loaded.
     *
     * @return list<string>
     */
    private function variants(string $uri): array
    {
        $variants = $this->locator->findResourceVariants($uri);
        $isLocator = static fn (array $frame): bool => is_a($frame['class'] ?? '', FileLocatorInterface::class, true);
        $frames = debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS, 8);
        $caller = current(array_filter($frames, static fn (array $frame): bool => !$isLocator($frame)));
        $isMerged = $variants === [] || (isset($variants[1]) && is_dir($variants[0]));
        $isForLoader = is_a($caller['class'] ?? '', LoaderInterface::class, true);
        if (!$isForLoader || !($isMerged || $caller['function'] === 'glob') || Name::scheme($uri) === 'file') {
            return $variants;
        }
        // The adapters also work where their own files are required by hand.
        class_exists(MergedCopy::class) || require __DIR__ . '/MergedCopy.php';
        $this->copy ??= new MergedCopy($this->locator, $this->workDirectory);

        return (array) $this->copy->of($uri);
    }
}
