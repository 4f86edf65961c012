<?php

declare(strict_types=1);

namespace Locator\Companion;

use Closure;
use InvalidArgumentException;
use Locator\ResourceLocator;

/** The theme that is selected for the present request, mail or job. Laravel's and Symfony's containers provide it. */
final class Themes
{
    private ?string $current;
    /** @var list<Closure(): void> */
    private array $listeners = [];
    /** @var array<string, true> The directories that have been published since the last reset. */
    private array $published = [];

    /**
     * @param Closure(): ResourceLocator $base Gives the locator without a theme.
     * @param string $public The directory that the web server serves.
     * @param bool $debug Whether asset() publishes by itself.
     */
    public function __construct(
        private readonly Closure $base,
        private readonly ?string $default = null,
        private readonly string $public = 'public',
        private readonly bool $debug = false,
    ) {
        $this->current = $default;
    }

    public function current(): ?string
    {
        return $this->current;
    }

    /** Holds until reset(). An unknown name is an InvalidArgumentException, and changes nothing. */
    public function select(?string $name): void
    {
        $name === null || ($this->base)()->withTheme($name);
        $this->change($name);
    }

    /** Runs $work under a theme, and then goes back to the present one. Returns what $work returns. */
    public function with(?string $name, callable $work): mixed
    {
        $outer = $this->current;
        $this->select($name);
        try {
            return $work();
        } finally {
            $this->change($outer);
        }
    }

    /** Goes back to the default theme. */
    public function reset(): void
    {
        $this->published = [];
        $this->change($this->default);
    }

    /** A locator under the present theme, with the mappings as they are now. */
    public function locator(): ResourceLocator
    {
        return $this->current === null ? ($this->base)() : ($this->base)()->withTheme($this->current);
    }

    /** The address of an asset below the public directory, with a query that changes when its content does. */
    public function asset(string $name): string
    {
        [$locator, $uri] = [$this->locator(), Name::toUri($name, 'asset')];
        if (Name::scheme($uri) !== 'asset') {
            throw new InvalidArgumentException("\"$name\" is not under asset:, so it is not published.");
        }
        $source = $locator->findResource($uri);
        is_file($source) || throw new InvalidArgumentException("The asset \"$name\" is no file: $source.");
        // Another name could leave the directory, or be taken for one that stands for no theme.
        $theme = preg_match('~^[a-z0-9][\w-]*$~iD', $this->current ?? '') === 1
            ? $this->current
            : '_' . ($this->current === null ? 'none' : hash('xxh64', $this->current));
        if ($this->debug && !isset($this->published[$theme])) {
            $locator->publish('asset:/', "$this->public/themes/$theme");
            $this->published[$theme] = true;
        }
        $path = "themes/$theme" . substr(Name::spelling($uri), strlen('asset:'));
        // A copy may be older than its source, and must not be cached under the source's address.
        $version = hash_file('xxh64', is_file("$this->public/$path") ? "$this->public/$path" : $source);

        return str_replace('%2F', '/', rawurlencode($path)) . "?v=$version";
    }

    /**
     * @internal
     * @return list<string> All themes.
     */
    public function names(): array
    {
        return Extension::isLoaded() ? array_map(strval(...), array_keys(($this->base)()->getThemes())) : [];
    }

    /**
     * @internal
     * @return list<string> The directories of the present theme, of its parent, and so on, each followed by $below.
     */
    public function directories(string $below = ''): array
    {
        [$directories, $all] = [[], $this->current === null ? [] : $this->locator()->getThemes()];
        for ($name = $this->current; $name !== null; $name = $all[$name]['parent']) {
            $directories[] = $all[$name]['path'] . $below;
        }

        return $directories;
    }

    /**
     * @internal
     * @param Closure(): void $listener Is called after each change of theme.
     */
    public function onChange(Closure $listener): void
    {
        $this->listeners[] = $listener;
    }

    /**
     * Twig keeps one object for each cache key, and that remembers its parent. So each theme has keys of its own.
     *
     * @internal
     */
    public function keySuffix(): string
    {
        return $this->current === null ? '' : "\0$this->current";
    }

    private function change(?string $name): void
    {
        if ($name !== $this->current) {
            $this->current = $name;
            array_map(static fn (Closure $listener): mixed => $listener(), $this->listeners);
        }
    }
}
