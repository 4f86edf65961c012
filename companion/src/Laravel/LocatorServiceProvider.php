<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\Foundation\Console\ViewCacheCommand;
use Illuminate\Support\ServiceProvider;
use Illuminate\View\Compilers\BladeCompiler;
use Illuminate\View\Factory;
use Locator\Companion\Extension;
use Locator\Companion\Project;
use Locator\Companion\Streams;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;

/** Puts the locator into the container, and lets views be named by URI. Package discovery finds it. */
final class LocatorServiceProvider extends ServiceProvider
{
    public function register(): void
    {
        // Until this application serves its own, a write must not reach an earlier one's directories.
        Streams::release();
        $this->app->singleton(
            ResourceLocator::class,
            fn (): ResourceLocator => Project::locator($this->streams(), $this->app->basePath()),
        );
        $this->app->alias(ResourceLocator::class, ResourceLocatorInterface::class);

        // Another package's subclass of the factory or of the compiler is left as it is.
        $this->app->extend('view', static function (object $factory, Application $app): object {
            $locator = static fn (): ResourceLocator => $app->make(ResourceLocator::class);

            return $factory::class === Factory::class ? ViewFactory::replacing($factory, $locator) : $factory;
        });
        $this->app->extend('blade.compiler', static function (object $compiler, Application $app): object {
            return $compiler::class === BladeCompiler::class
                ? ReleaseCompiler::replacing($compiler, $app->basePath())
                : $compiler;
        });
        // No console event is sent when one command calls another, as `optimize` calls this one.
        $this->app->bindMethod(
            ViewCacheCommand::class . '@handle',
            static fn (ViewCacheCommand $command, Application $app): mixed => (new ViewCache($app))->handle($command),
        );
    }

    public function boot(): void
    {
        if ($this->streams() === []) {
            return;
        }
        if (Extension::isLoaded()) {
            $this->app->make(ResourceLocator::class);
        } else {
            Streams::serve($this->streams(), null);
        }
    }

    /** @return list<string> */
    private function streams(): array
    {
        return $this->app->make('config')->get('locator.streams', []);
    }
}
