<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Closure;
use Illuminate\Contracts\View\View;
use Illuminate\View\Factory;
use InvalidArgumentException;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\ResourceLocator;

/**
 * Laravel's factory, with views by URI. A finder would not do: the factory turns each slash into a dot before it asks.
 *
 * @internal
 */
final class ViewFactory extends Factory
{
    /** @var Closure(): ResourceLocator */
    private Closure $locator;

    /** @param Closure(): ResourceLocator $locator */
    public static function replacing(Factory $original, Closure $locator): self
    {
        $factory = new self($original->getEngineResolver(), $original->getFinder(), $original->getDispatcher());
        foreach (get_object_vars($original) as $property => $value) {
            $factory->$property = $value;
        }
        $factory->locator = $locator;
        $factory->share('__env', $factory);

        return $factory;
    }

    public function make(mixed $view, mixed $data = [], mixed $mergeData = []): View
    {
        if (!self::isUri($view)) {
            return parent::make($view, $data, $mergeData);
        }
        $path = $this->find($view) ?? throw new InvalidArgumentException("View [$view] not found.");
        $instance = $this->viewInstance($view, $path, array_merge($mergeData, $this->parseData($data)));
        $this->callCreator($instance);

        return $instance;
    }

    public function exists(mixed $view): bool
    {
        try {
            return self::isUri($view) ? $this->find($view) !== null : parent::exists($view);
        } catch (InvalidArgumentException) {
            return false;
        }
    }

    protected function normalizeName(mixed $name): string
    {
        return self::isUri($name) ? $name : parent::normalizeName($name);
    }

    /** `mail::message` is one of Laravel's own names, and no view is taken from anywhere on the disk. */
    private static function isUri(mixed $name): bool
    {
        return is_string($name) && preg_match('~^(?!file:)[a-z][a-z0-9+.-]*:/~i', $name) === 1;
    }

    /** As in Laravel's finder, the better directory wins, and within it the better extension. */
    private function find(string $view): ?string
    {
        Extension::assertLoadedFor("The view [$view]");
        $endings = array_map(static fn (string $ending): string => ".$ending", array_keys($this->getExtensions()));
        $hasEnding = array_filter($endings, static fn (string $ending): bool => str_ends_with($view, $ending)) !== [];
        $found = [];
        foreach ($hasEnding ? ['', ...$endings] : $endings as $ending) {
            foreach (($this->locator)()->explain(Name::toUri($view, 'view') . $ending) as $rank => $tried) {
                if ($tried['exists'] && is_file($tried['path'])) {
                    $found[$rank] ??= $tried['path'];
                }
            }
        }

        return $found === [] ? null : $found[min(array_keys($found))];
    }
}
