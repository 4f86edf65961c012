<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\Companion\SymfonyFileLocator;
use Symfony\Component\Config\FileLocatorInterface;

/**
 * Sends URIs to the resource locator, and leaves every other name to Symfony.
 *
 * @internal
 */
final class UriFileLocator implements FileLocatorInterface
{
    private readonly ?SymfonyFileLocator $ours;

    /** @param SymfonyFileLocator|Closure(): SymfonyFileLocator $ours A closure is called only with the extension. */
    public function __construct(private readonly FileLocatorInterface $symfonys, SymfonyFileLocator|Closure $ours)
    {
        $this->ours = $ours instanceof Closure ? (Extension::isLoaded() ? $ours() : null) : $ours;
    }

    /** Without the extension, Symfony would report a URI as a missing file, or pass over it in a glob. */
    public static function assertImportable(string $name): void
    {
        if (Name::scheme($name) !== null && !Name::isStreamUrl($name)) {
            Extension::assertLoadedFor("The import of \"$name\"");
        }
    }

    /** @return string|list<string> */
    public function locate(string $name, ?string $currentPath = null, bool $first = true): string|array
    {
        self::assertImportable($name);

        return ($this->ours?->isResource($name, $currentPath) ? $this->ours : $this->symfonys)
            ->locate($name, $currentPath, $first);
    }
}
