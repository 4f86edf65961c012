<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\View\View;
use Illuminate\View\Engines\CompilerEngine;
use Illuminate\View\Factory;
use InvalidArgumentException;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\Companion\Themes;
use Locator\ResourceLocator;
use WeakMap;

use function is_string;
use function str_contains;

/**
 * Laravel's factory, with views by URI. A finder would not do: the factory turns each slash into a dot before it asks,
 * so `view:/a.b` and `view:/a/b` would be one view. It is not final, and has no narrow types, so that it can be mocked.
 *
 * @internal
 */
class ViewFactory extends Factory
{
    use SharesState;

    /** @var WeakMap<View, string>|null The one name under which the events of a view are sent. */
    private ?WeakMap $eventNames = null;

    public static function replacing(Factory $original): self
    {
        $factory = new self($original->getEngineResolver(), $original->getFinder(), $original->getDispatcher());
        $factory->shareStateOf($original)->share('__env', $factory);

        return $factory;
    }

    public function make(mixed $view, mixed $data = [], mixed $mergeData = []): mixed
    {
        // Each view of each page comes by here, so an ordinary name is let through before any call of our own.
        if (is_string($view) && (!str_contains($view, ':/') || !self::isUri($view))) {
            return parent::make($view, $data, $mergeData);
        }
        $path = null;
        if ($view instanceof BladeParent) {
            $parent = $view;
            $arguments = $parent->name === null ? array_slice(func_get_args(), 1) : [$parent->name, $data, $mergeData];
            [$view, $data, $mergeData] = $arguments + [1 => [], 2 => []];
            $path = $this->beneath($parent, $view);
            if ($path === false) {
                throw new InvalidArgumentException("View [$view] extends its own name, but it overrides nothing.");
            }
        }
        if ($path === null && !self::isUri($view)) {
            return parent::make($view, $data, $mergeData);
        }
        $path ??= $this->find($view) ?? throw new InvalidArgumentException("View [$view] not found.");
        $instance = $this->viewInstance($view, $path, array_merge($mergeData, $this->parseData($data)));
        $this->recompileIfReplaced($path);

        $name = self::isUri($view) ? Name::spelling($view) : $this->normalizeName($view);
        $short = self::isUri($view) ? substr($name, 0, strlen($name) - strlen($this->endingOf($name))) : $name;
        $this->eventNames ??= new WeakMap();
        $this->eventNames[$instance] = $short === $name || $this->find($short, false) === $path ? $short : $name;
        $this->send('creating: ', $instance);

        return $instance;
    }

    /** @param array<mixed> $views */
    public function first(array $views, mixed $data = [], mixed $mergeData = []): mixed
    {
        $parent = $views[0] ?? null;
        if (!$parent instanceof BladeParent) {
            return parent::first($views, $data, $mergeData);
        }
        foreach ($data as $view) {
            if ($this->exists($view) && $this->beneath($parent, $view) !== false) {
                return $this->make($parent, $view, ...array_slice(func_get_args(), 2));
            }
        }

        return parent::first([]);
    }

    public function file(mixed $path, mixed $data = [], mixed $mergeData = []): mixed
    {
        $overlay = $this->finder instanceof ThemeFinder ? $this->finder->overlay : null;

        return parent::file($overlay?->search([dirname($path)], basename($path), [''])[0] ?? $path, $data, $mergeData);
    }

    public function exists(mixed $view): mixed
    {
        try {
            return self::isUri($view) ? $this->find($view) !== null : parent::exists($view);
        } catch (InvalidArgumentException) {
            return false;
        }
    }

    public function callComposer(View $view): mixed
    {
        return isset($this->eventNames[$view]) ? $this->send('composing: ', $view) : parent::callComposer($view);
    }

    /** A composer for `page.blade.php` is one for `page` too, wherever that is the same file. */
    protected function addEventListener(mixed $name, mixed $callback): void
    {
        parent::addEventListener($name, $callback);
        $ending = self::isUri(explode(': ', $name, 2)[1] ?? '') ? $this->endingOf($name) : '';
        if ($ending !== '') {
            $ifSame = fn (View $view): mixed => str_ends_with($view->getPath(), $ending)
                && !str_ends_with($this->eventNames[$view] ?? $ending, $ending) ? $callback($view) : null;
            parent::addEventListener(substr($name, 0, -strlen($ending)), $ifSame);
        }
    }

    protected function addViewEvent(mixed $view, mixed $callback, mixed $prefix = 'composing: '): mixed
    {
        if (!self::isUri($view)) {
            return parent::addViewEvent($view, $callback, $prefix);
        } elseif (is_string($callback)) {
            return $this->addClassEvent(Name::spelling($view), $callback, $prefix);
        }
        $this->addEventListener($prefix . Name::spelling($view), $callback);

        return $callback;
    }

    private function send(string $event, View $view): mixed
    {
        $this->events->dispatch($event . $this->eventNames[$view], [$view]);

        return null;
    }

    /** `mail::message` is one of Laravel's own names, and no view is taken from anywhere on the disk. */
    private static function isUri(mixed $name): bool
    {
        return is_string($name) && preg_match('~^(?!file:)[a-z][a-z0-9+.-]*:/~i', $name);
    }

    /** The longest of Laravel's extensions that the name ends in, with its dot. */
    private function endingOf(string $name): string
    {
        $endings = array_filter($this->endings(), static fn (string $ending): bool => str_ends_with($name, $ending));
        usort($endings, static fn (string $one, string $other): int => strlen($other) <=> strlen($one));

        return $endings[0] ?? '';
    }

    /** @return list<string> */
    private function endings(): array
    {
        return array_map(static fn (string $ending): string => ".$ending", array_keys($this->getExtensions()));
    }

    private function beneath(BladeParent $parent, mixed $name): string|false|null
    {
        $variants = match (true) {
            self::isUri($name) => $this->variants($name),
            is_string($name) && $this->finder instanceof ThemeFinder => $this->finder->search($name, true),
            default => [],
        };

        return $parent->among($variants, $this->container->basePath());
    }

    private function find(string $view, bool $isEncoded = true): ?string
    {
        return $this->variants($view, $isEncoded)[0] ?? null;
    }

    /**
     * As in Laravel's finder, the better directory wins, and within it the better extension.
     *
     * @return list<string>
     */
    private function variants(string $view, bool $isEncoded = true): array
    {
        Extension::assertLoadedFor("The view [$view]");
        $uri = Name::toUri(...$isEncoded ? [$view, 'view'] : array_reverse(explode(':', $view, 2)));
        // Octane gives the factory another container for each request.
        $locator = $this->finder instanceof ThemeFinder
            ? $this->container->make(Themes::class)->locator()
            : $this->container->make(ResourceLocator::class);
        $found = [];
        foreach ($this->endingOf(rawurldecode($uri)) === '' ? $this->endings() : ['', ...$this->endings()] as $ending) {
            foreach ($locator->explain($uri . $ending) as $rank => $tried) {
                if ($tried['exists'] && is_file($tried['path'])) {
                    $found[$rank] ??= $tried['path'];
                }
            }
        }
        ksort($found);

        return array_values($found);
    }

    /** Blade goes by the time of the content, and so misses a file that a rollback has put back with its old time. */
    private function recompileIfReplaced(string $path): void
    {
        $engine = $this->getEngineFromPath($path);
        $compiler = $engine instanceof CompilerEngine ? $engine->getCompiler() : null;
        $compiled = $compiler instanceof ReleaseCompiler ? null : $compiler?->getCompiledPath($path);
        if ($compiled && is_file($compiled) && filemtime($compiled) <= filectime($path) && is_writable($compiled)) {
            $compiler->compile($path);
            @touch($compiled);
        }
    }
}
