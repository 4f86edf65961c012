<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\SymfonyFileLocator;
use Symfony\Component\Config\FileLocatorInterface;

/**
 * Sends URIs to the resource locator, and leaves every other name to Symfony.
 *
 * @internal
 */
final class UriFileLocator implements FileLocatorInterface
{
    public function __construct(
        private readonly FileLocatorInterface $symfonys,
        private readonly SymfonyFileLocator $ours,
    ) {
    }

    /** @return string|list<string> */
    public function locate(string $name, ?string $currentPath = null, bool $first = true): string|array
    {
        return ($this->ours->isResource($name, $currentPath) ? $this->ours : $this->symfonys)
            ->locate($name, $currentPath, $first);
    }
}
