<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Name;
use Twig\Loader\FilesystemLoader;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/**
 * Twig's own loader, which asks ours for the names that it does not have. A chain of the two would lack its methods.
 *
 * @internal
 */
class FilesystemLoaderWithUris extends FilesystemLoader
{
    /** @var Closure(): LoaderInterface */
    private Closure $ours;

    /** @param Closure(): LoaderInterface $ours */
    public function fallBackOn(Closure $ours): void
    {
        $this->ours = $ours;
    }

    /** Whether the name is ours to answer. Twig itself reports an ordinary name that is nowhere. */
    public function isLeftToLocator(string $name): bool
    {
        return !parent::exists($name) && (Name::scheme($name) !== null || ($this->ours)()->exists($name));
    }

    public function exists(string $name): bool
    {
        return parent::exists($name) || ($this->ours)()->exists($name);
    }

    public function getSourceContext(string $name): Source
    {
        return $this->isLeftToLocator($name)
            ? ($this->ours)()->getSourceContext($name)
            : parent::getSourceContext($name);
    }

    public function getCacheKey(string $name): string
    {
        return $this->isLeftToLocator($name) ? ($this->ours)()->getCacheKey($name) : parent::getCacheKey($name);
    }

    public function isFresh(string $name, int $time): bool
    {
        return $this->isLeftToLocator($name) ? ($this->ours)()->isFresh($name, $time) : parent::isFresh($name, $time);
    }
}
