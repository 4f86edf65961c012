<?php

declare(strict_types=1);

namespace Locator\Companion;

use InvalidArgumentException;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Symfony\Component\Config\Exception\FileLocatorFileNotFoundException;
use Symfony\Component\Config\FileLocatorInterface;

/**
 * Lets Symfony's loaders import by URI.
 *
 * Those loaders also pass absolute paths, and names relative to the importing file. Both are looked for on the disk
 * first, as Symfony's own locator does, and then under the default scheme.
 */
final class SymfonyFileLocator implements FileLocatorInterface
{
    public function __construct(
        private readonly ResourceLocatorInterface $locator,
        private readonly string $scheme = 'config',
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
        $paths = $onDisk !== null && @file_exists($onDisk) ? [$onDisk] : [];
        $uri = Name::toUri($name, $this->scheme);

        $refusal = null;
        if ($paths === [] || ($isRelative && !$first)) {
            try {
                $paths = array_values(array_unique([...$paths, ...$this->locator->findResourceVariants($uri)]));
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
}
