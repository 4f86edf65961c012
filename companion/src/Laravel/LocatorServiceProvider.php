<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\Support\ServiceProvider;
use Illuminate\View\Factory;
use Locator\Companion\Project;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;

/** Puts the locator into the container, and lets views be named by URI. Package discovery finds it. */
final class LocatorServiceProvider extends ServiceProvider
{
    public function register(): void
    {
        $this->app->singleton(ResourceLocator::class, fn (): ResourceLocator => Project::locator($this->streams()));
        $this->app->alias(ResourceLocator::class, ResourceLocatorInterface::class);
        // Another package's subclass is left as it is.
        $this->app->extend('view', static function (object $factory, Application $app): object {
            $locator = static fn (): ResourceLocator => $app->make(ResourceLocator::class);

            return $factory::class === Factory::class ? ViewFactory::replacing($factory, $locator) : $factory;
        });
    }

    public function boot(): void
    {
        if ($this->streams() !== []) {
            $this->app->make(ResourceLocator::class);
        }
    }

    /** @return list<string> */
    private function streams(): array
    {
        return $this->app->make('config')->get('locator.streams', []);
    }
}
