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
    private string $project;
    private bool $isAlone;

    /**
     * @param Closure(): LoaderInterface $ours
     * @param bool $isAlone False in a chain, where ours comes after the application's other loaders.
     */
    public function connect(Closure $ours, Themes $themes, string $project, bool $isAlone): void
    {
        [$this->ours, $this->themes, $this->project, $this->isAlone] = [$ours, $themes, $project, $isAlone];
    }

    /** Whether the name is ours to answer. Twig itself reports an ordinary name that is nowhere. */
    public function isLeftToLocator(string $name): bool
    {
        return $this->isAlone && !parent::exists($name)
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
        return $this->isLeftToLocator($name)
            ? ($this->ours)()->getCacheKey($name)
            : TwigLoader::keyUnder($this->themes, parent::getCacheKey($name));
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
        [$name, $mark] = TwigParent::split($name);

        return $mark === null
            ? $this->inThemes($name)[0] ?? parent::findTemplate($name, $throw)
            : (new TwigParent($this->project))->after($mark, $name, $this->variants($name));
    }

    /** @return list<string> */
    private function inThemes(string $name): array
    {
        // `@!Blog/…` always means the bundle's own template.
        if ($this->themes->current() === null || preg_match('~^@!|\0|:/|(^|[/\\\\])\.\.([/\\\\]|$)~', $name) === 1) {
            return [];
        }
        $name = strtr($name, '\\', '/');
        $places = preg_match('~^@([^/]+)/(.+)~s', $name, $part) === 1
            ? ["bundles/$part[1]Bundle/$part[2]", "bundles/$part[1]/$part[2]", "$part[1]/$part[2]"]
            : [$name];
        $files = [];
        foreach ($this->themes->directories() as $directory) {
            foreach ($places as $place) {
                is_file($file = "$directory/view/$place") && $files[] = realpath($file) ?: $file;
            }
        }

        return $files;
    }
}
