<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Name;
use Locator\Companion\Themes;
use Locator\Companion\TwigLoader;
use Locator\Companion\TwigParent;
use Twig\Loader\FilesystemLoader;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/**
 * Twig's own loader, which looks in the themes first, and asks ours for the names that it does not have. A chain of the
 * two would lack its methods.
 *
 * @internal
 */
class FilesystemLoaderWithUris extends FilesystemLoader
{
    /** @var Closure(): LoaderInterface */
    private Closure $ours;
    private Themes $themes;
    /** @var Closure(): ThemeIndex */
    private Closure $index;
    private string $project;
    private bool $isAlone;
    /** @var array<string, array<string, string|false>> The winner among the themes, by theme and name. */
    private array $themed = [];

    /**
     * @param Closure(): LoaderInterface $ours
     * @param Closure(): ThemeIndex $index
     * @param bool $isAlone False in a chain, where ours comes after the application's other loaders.
     */
    public function connect(Closure $ours, Themes $themes, Closure $index, string $project, bool $isAlone): void
    {
        [$this->ours, $this->themes, $this->index] = [$ours, $themes, $index];
        [$this->project, $this->isAlone] = [$project, $isAlone];
    }

    /** Whether the name is ours to answer. Twig itself reports an ordinary name that is nowhere. */
    public function isLeftToLocator(string $name): bool
    {
        return $this->isAlone && $this->findTemplate($name, false) === null
            && (Name::scheme($name) !== null || ($this->ours)()->exists($name));
    }

    public function exists(string $name): bool
    {
        return parent::exists($name) || ($this->isAlone && ($this->ours)()->exists($name));
    }

    public function getSourceContext(string $name): Source
    {
        $source = $this->isLeftToLocator($name)
            ? ($this->ours)()->getSourceContext($name)
            : parent::getSourceContext($name);

        return (new TwigParent($this->project))->rewrite($source, $this->variants(...));
    }

    public function getCacheKey(string $name): string
    {
        return $this->findTemplate($name, false) === null && $this->isLeftToLocator($name)
            ? ($this->ours)()->getCacheKey($name)
            : parent::getCacheKey($name) . $this->themes->keySuffix();
    }

    public function isFresh(string $name, int $time): bool
    {
        return $this->isLeftToLocator($name) ? ($this->ours)()->isFresh($name, $time) : parent::isFresh($name, $time);
    }

    /** @return list<string> The files of a name, the winner first. */
    public function variants(string $name): array
    {
        $ours = ($this->ours)();
        $own = [parent::findTemplate($name, false), parent::findTemplate(preg_replace('~^@~', '@!', $name), false)];
        $all = [...$this->inThemes($name), ...$own, ...$ours instanceof TwigLoader ? $ours->variants($name) : []];
        $real = static fn (string $path): string => realpath($path) ?: $path;

        return array_values(array_unique(array_map($real, array_filter($all))));
    }

    protected function findTemplate(string $name, bool $throw = true): ?string
    {
        if (str_starts_with($name, 'beneath(') && ($parts = TwigParent::split($name))[1] !== null) {
            return (new TwigParent($this->project))->after($parts[1], $parts[0], $this->variants($parts[0]));
        }
        $theme = $this->themes->current();
        $path = $theme === null ? false : $this->themed[$theme][$name] ??= $this->inThemes($name)[0] ?? false;

        return $path ?: $this->cache[$name] ?? parent::findTemplate($name, $throw);
    }

    /** @return list<string> */
    private function inThemes(string $name): array
    {
        // `@!Blog/…` always means the bundle's own template.
        if ($this->themes->current() === null || preg_match('~^@!|\0|:/|(^|[/\\\\])\.\.([/\\\\]|$)~', $name) === 1) {
            return [];
        }
        $name = preg_replace('~[/\\\\]+~', '/', ltrim($name, '/'));
        $places = preg_match('~^@([^/]+)/(.+)~s', $name, $part) === 1
            ? ["bundles/$part[1]Bundle/$part[2]", "bundles/$part[1]/$part[2]", "$part[1]/$part[2]"]
            : [$name];

        return ($this->index)()->find($places);
    }
}
