<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/**
 * The last of Twig's loaders where the extension is missing. It has no template, and tells a URI why.
 *
 * What it throws is no `LoaderError`, which `ignore missing` would hide.
 *
 * @internal
 */
final class MissingExtensionLoader implements LoaderInterface
{
    /**
     * Chooses at run time, since a container that was built without the extension may be served with it.
     *
     * @param Closure(): LoaderInterface $real
     */
    public static function unlessLoaded(Closure $real): LoaderInterface
    {
        return Extension::isLoaded() ? $real() : new self();
    }

    public function exists(string $name): bool
    {
        // Other bundles ask for names such as `Blog:Post:show.twig`, and expect a no.
        $scheme = Name::scheme($name);
        $isUri = $scheme === 'view' || ($scheme !== null && str_starts_with(strstr($name, ':'), ':/'));

        return $isUri && self::refuse($name);
    }

    public function getSourceContext(string $name): Source
    {
        self::refuse($name);
    }

    public function getCacheKey(string $name): string
    {
        self::refuse($name);
    }

    public function isFresh(string $name, int $time): bool
    {
        self::refuse($name);
    }

    private static function refuse(string $name): never
    {
        throw Extension::missingFor("The template \"$name\"");
    }
}
