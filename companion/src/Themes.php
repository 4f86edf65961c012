<?php

declare(strict_types=1);

namespace Locator\Companion;

use Closure;
use InvalidArgumentException;
use Locator\ResourceLocator;
use RuntimeException;
use WeakMap;

/** The theme that is selected for the present request, mail or job. Laravel's and Symfony's containers provide it. */
final class Themes
{
    private ?string $current;
    private ?ResourceLocator $selected = null;
    /** @var array<string, array{ResourceLocator, ResourceLocator, int}> A locator, its base, and their revisions. */
    private array $locators = [];
    /** @var WeakMap<object, Closure(object): void> */
    private WeakMap $listeners;
    private ?Assets $assets = null;

    /**
     * @param Closure(): ResourceLocator $base Gives the locator without a theme.
     * @param string $public The directory that the web server serves.
     * @param bool $debug Whether a change to a theme's files shows at once.
     */
    public function __construct(
        private readonly Closure $base,
        public readonly ?string $default = null,
        private readonly string $public = 'public',
        public readonly bool $debug = false,
    ) {
        $this->current = $default;
        $this->listeners = new WeakMap();
    }

    public function current(): ?string
    {
        return $this->current;
    }

    /** Holds until reset(). A theme that cannot be used is an InvalidArgumentException, and changes nothing. */
    public function select(?string $name): void
    {
        if ($name !== null) {
            $this->locatorOf($name);
        }
        $this->change($name);
    }

    /**
     * Runs $work under a theme, and then goes back to the present one.
     *
     * @template T
     * @param callable(): T $work
     * @return T
     */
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
        $this->assets = null;
        $this->locators = $this->debug ? [] : $this->locators;
        $this->change($this->default);
    }

    /** A locator under the present theme, with the mappings as they are now. */
    public function locator(): ResourceLocator
    {
        return $this->locatorOf($this->current);
    }

    /** The address of an asset below the public directory, with a query that changes when its content does. */
    public function asset(string $name): string
    {
        return $this->assets()->address($name);
    }

    /** @internal */
    public function assets(): Assets
    {
        return $this->assets ??= new Assets($this, $this->public);
    }

    /** @internal Throws unless a job that was dispatched under this theme can run under it. */
    public function assertFitForJob(?string $name): void
    {
        try {
            $this->locatorOf($name);
        } catch (InvalidArgumentException $cause) {
            $message = "This was dispatched under the theme \"$name\", which no longer exists. {$cause->getMessage()}";

            throw new RuntimeException($message, 0, $cause);
        }
    }

    /** @internal */
    public function locatorOf(?string $name): ResourceLocator
    {
        $base = ($this->base)();
        if ($name === null) {
            return $base;
        }
        $kept = $this->locators[$name] ?? null;
        if ($kept !== null && $kept[1] === $base && $kept[2] === $kept[0]->revision() + $base->revision()) {
            return $kept[0];
        }
        $locator = $base->withTheme($name);
        // This throws if the theme or a parent has no directory.
        $locator->findInThemes('', !$this->debug);
        $this->locators[$name] = [$locator, $base, $locator->revision() + $base->revision()];

        return $locator;
    }

    /**
     * @internal
     * @return list<string> What the present theme has at a name such as `asset/a.css`, then its parent, and so on.
     */
    public function files(string $name): array
    {
        return $this->current === null ? [] : $this->selected()->findInThemes($name, !$this->debug);
    }

    /** @internal As locator(), for a caller that uses only the themes' directories, and so no mappings. */
    public function selected(): ResourceLocator
    {
        return $this->selected ??= $this->locator();
    }

    /**
     * @internal
     * @return iterable<string, string> Each theme's name, with its directory.
     */
    public function all(): iterable
    {
        foreach (Extension::isLoaded() ? $this->locatorOf(null)->getThemes() : [] as $name => $theme) {
            yield "$name" => $theme['path'];
        }
    }

    /**
     * Calls a listener after each change of theme, for as long as its owner exists.
     *
     * @internal
     * @template T of object
     * @param T $owner
     * @param Closure(T): void $listener
     */
    public function onChange(object $owner, Closure $listener): void
    {
        /** @var Closure(object): void $listener */
        $this->listeners[$owner] = $listener;
    }

    private function change(?string $name): void
    {
        $this->selected = null;
        if ($name !== $this->current) {
            $this->current = $name;
            foreach ($this->listeners as $owner => $listener) {
                $listener($owner);
            }
        }
    }
}
