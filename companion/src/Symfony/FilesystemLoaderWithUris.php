<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\Companion\Overlay;
use Locator\Companion\Override;
use Locator\Companion\Project;
use Locator\Companion\Themes;
use Locator\Companion\Twig\Environments;
use Locator\Companion\Twig\OwnName;
use Locator\Companion\TwigLoader;
use Twig\Environment;
use Twig\Loader\FilesystemLoader;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/**
 * Twig's own loader, with the themes laid over `templates`. It asks ours for the names that it does not have, because a
 * chain of the two would lack its methods.
 *
 * @internal
 */
class FilesystemLoaderWithUris extends FilesystemLoader
{
    private ?Overlay $overlay = null;
    /** The selected theme, or an empty string. */
    private string $theme;
    /** @var array<string, array<string, string|false>> Each template's file, by theme and name. */
    private array $found = [];
    /** @var array<string, list<string>> What directoriesOf() gave. */
    private array $directories = [];

    /**
     * @param list<string> $paths
     * @param Closure(): LoaderInterface $ours
     * @param bool $isAlone False in a chain, where ours comes after the application's other loaders.
     * @param array<string, string> $bundles The name of the bundle that has each namespace.
     * @param list<Closure(): (Environment|LoaderInterface|null)> $holders Of what depends on the theme.
     */
    public function __construct(
        array $paths,
        private readonly string $project,
        private readonly Closure $ours,
        private readonly Themes $themes,
        private readonly bool $isAlone,
        private readonly string $templates,
        private readonly array $bundles,
        array $holders,
    ) {
        parent::__construct($paths, $project);
        $this->theme = $themes->current() ?? '';
        $themes->onChange($this, static function (self $loader) use ($holders): void {
            $loader->theme = $loader->themes->current() ?? '';
            foreach ($holders as $holder) {
                Environments::forget($holder());
            }
        });
    }

    public function addPath(string $path, string $namespace = self::MAIN_NAMESPACE): void
    {
        $this->found = $this->directories = [];
        parent::addPath($path, $namespace);
    }

    public function prependPath(string $path, string $namespace = self::MAIN_NAMESPACE): void
    {
        $this->found = $this->directories = [];
        parent::prependPath($path, $namespace);
    }

    public function exists(string $name): bool
    {
        return $this->findTemplate($name, false) !== null
            || ($this->isAlone && OwnName::split($name)[0] === '' && ($this->ours)()->exists($name));
    }

    public function getSourceContext(string $name): Source
    {
        return $this->isLeftToLocator($name)
            ? ($this->ours)()->getSourceContext($name)
            : parent::getSourceContext($name);
    }

    public function getCacheKey(string $name): string
    {
        return $this->findTemplate($name, false) === null && $this->isLeftToLocator($name)
            ? ($this->ours)()->getCacheKey($name)
            : parent::getCacheKey($name) . (\str_starts_with($name, 'beneath(') ? OwnName::split($name)[0] : '');
    }

    public function isFresh(string $name, int $time): bool
    {
        return $this->isLeftToLocator($name) ? ($this->ours)()->isFresh($name, $time) : parent::isFresh($name, $time);
    }

    /** @return list<string> The file of a template, and then those that it overrides. */
    public function variants(string $name): array
    {
        $ours = ($this->ours)();
        $files = $ours instanceof TwigLoader ? [...$this->search($name, true), ...$ours->variants($name)] : [];

        return array_values(array_unique(array_map(Project::real(...), $files)));
    }

    /** @return list<array{Overlay, list<string>, list<string>}> For `locator:themes`. */
    public function searches(): array
    {
        $searches = [];
        $namespaces = [self::MAIN_NAMESPACE, ...array_keys($this->bundles), ...$this->getNamespaces()];
        foreach (array_map(strval(...), $namespaces) as $namespace) {
            $searches[] = [$this->overlay(), $this->directoriesOf($namespace), ['']];
        }

        return $searches;
    }

    protected function findTemplate(string $name, bool $throw = true): ?string
    {
        $path = $this->found[$this->theme][$name] ??= match (true) {
            \str_starts_with($name, 'beneath(') => $this->beneath(...OwnName::split($name)),
            $this->theme === '' => parent::findTemplate($name, false) ?? '',
            default => ($file = $this->search($name)[0] ?? '') === '' ? '' : (\realpath($file) ?: $file),
        };
        if ($path === false) {
            return $throw ? throw OwnName::overridesNothing(OwnName::split($name)[1]) : '';
        }

        // Twig's own search has the message for a template that is nowhere.
        return $path ?: parent::findTemplate($name, $throw);
    }

    /** Whether the name is ours to answer. Twig itself reports an ordinary name that is nowhere. */
    private function isLeftToLocator(string $name): bool
    {
        return $this->isAlone && $this->findTemplate($name, false) === null
            && (Name::scheme($name) !== null || ($this->ours)()->exists($name));
    }

    /** Empty if the name is not the marked file's own, and false if that overrides nothing. */
    private function beneath(string $mark, string $name): string|false
    {
        $path = Extension::isLoaded() ? Override::beneath($mark, $this->search($name, true), $this->project) : null;
        $path = $path ?: Override::beneath($mark, $this->variants($name), $this->project) ?? '';

        return $path ? Project::real($path) : $path;
    }

    /** @return list<string> */
    private function search(string $name, bool $all = false): array
    {
        $namespace = self::MAIN_NAMESPACE;
        $name = \strtr($name, '\\', '/');
        if (\str_starts_with($name, '@')) {
            $namespace = substr($name, 1, strcspn($name, '/') - 1);
            $name = substr($name, strlen($namespace) + 2);
        }
        if (\str_contains($name, '..') && str_starts_with($name = Name::withoutDots("./$name"), '../')) {
            return [];
        }
        $directories = $this->directories[$namespace] ??= $this->directoriesOf($namespace);

        return ($this->overlay ?? $this->overlay())->search($directories, $name, [''], $all);
    }

    /** @return list<string> Symfony leaves out `templates` and a bundle's directory in it if they do not exist. */
    private function directoriesOf(string $namespace): array
    {
        $directories = [];
        foreach (array_map(strval(...), $this->getPaths($namespace)) as $path) {
            $directories[] = str_starts_with($path, '/') || str_contains($path, '://') ? $path : "$this->project/$path";
        }
        $bundle = $this->bundles[$namespace] ?? null;
        $themed = $bundle === null ? $this->templates : "$this->templates/bundles/$bundle";
        if (($bundle !== null || $namespace === self::MAIN_NAMESPACE) && !in_array($themed, $directories, true)) {
            $place = array_search($this->getPaths("!$namespace")[0] ?? null, $directories, true);
            array_splice($directories, $place === false ? count($directories) : $place, 0, [$themed]);
        }

        return $directories;
    }

    private function overlay(): Overlay
    {
        return $this->overlay ??= new Overlay($this->themes, 'view', $this->templates);
    }
}
