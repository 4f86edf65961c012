<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\Contracts\Http\Kernel;
use Illuminate\Filesystem\FilesystemManager;
use Illuminate\Foundation\Console\ViewCacheCommand;
use Illuminate\Foundation\Vite;
use Illuminate\Routing\UrlGenerator;
use Illuminate\Support\Facades\Facade;
use Illuminate\Support\ServiceProvider;
use Illuminate\View\Compilers\BladeCompiler;
use Illuminate\View\Factory;
use Locator\Companion\Extension;
use Locator\Companion\Project;
use Locator\Companion\Streams;
use Locator\Companion\Themes;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;
use WeakMap;

/** Puts the locator into the container, and lets views be named by URI. Package discovery finds it. */
final class LocatorServiceProvider extends ServiceProvider
{
    /** @internal Where `view:cache` lists its work, below the application's bootstrap directory. */
    public const WARMED = 'cache/locator-views.php';

    /** Octane sends one of these when it has cloned the application for some work. */
    private const OCTANE_EVENTS = [
        'Laravel\Octane\Events\RequestReceived',
        'Laravel\Octane\Events\TaskReceived',
        'Laravel\Octane\Events\TickReceived',
    ];

    /** @var WeakMap<Application, true>|null The clones of the application that have a locator of their own. */
    private ?WeakMap $clones = null;

    /** One for the application and its clones, as they have one view factory. */
    private ?ThemeSetup $setup = null;

    public function register(): void
    {
        // Until this application serves its own, a write must not reach an earlier one's directories.
        class_exists(Streams::class, false) && Streams::release();
        $this->app->singleton(ResourceLocator::class, $this->makeLocator(...));
        $this->app->alias(ResourceLocator::class, ResourceLocatorInterface::class);

        $this->app->singleton(Themes::class, fn (): Themes => $this->setup()->themes);
        $this->app->extend('translation.loader', fn (object $loader): object
            => $this->hasThemes('translation') ? $this->setup()->translations($loader) : $loader);

        $this->app->extend('view', self::withUris(...));
        $this->app->extend('blade.compiler', $this->forRelease(...));
        // No console event is sent when one command calls another, as `optimize` calls this one.
        $this->app->bindMethod(
            ViewCacheCommand::class . '@handle',
            static fn (ViewCacheCommand $command, Application $app): mixed => (new ViewCache($app))->handle($command),
        );
    }

    public function boot(): void
    {
        $settings = $this->app->make('config')->get('locator', []);
        $streams = $settings['streams'] ?? [];
        isset($settings['theme']) && $this->app->make(Themes::class);
        $this->app->runningInConsole() && $this->commands(ThemesCommand::class, PublishCommand::class);
        // An application's own middleware of this name stays.
        $router = $this->app->make('router');
        $router->aliasMiddleware('theme', $router->getMiddleware()['theme'] ?? SelectTheme::class);
        if (!empty($settings['hosts'])) {
            $this->callAfterResolving(Kernel::class, SelectThemeByHost::addTo(...));
        }
        if (!empty($settings['theme_jobs'])) {
            $this->app->instance(ThemeJobs::class, $this->app->make(ThemeJobs::class));
        }
        if (!empty($settings['theme_assets'])) {
            $this->app->extend('url', fn (object $url): object => new ThemeUrlGenerator($url, $this->setup()->themes));
            $this->app->extend(Vite::class, fn (object $vite): object => new ThemeVite($vite, $this->setup()->themes));
            array_map(Facade::clearResolvedInstance(...), ['url', Vite::class]);
        }
        UrlGenerator::macro('themeAsset', fn (string $name): string => asset(app(Themes::class)->asset($name)));
        $this->app->extend('filesystem', static function (object $disks, Application $app) use ($streams): object {
            $disks instanceof FilesystemManager && DiskRoots::guard($disks, $app->make('config'), $streams);

            return $disks;
        });
        if ($streams === []) {
            return;
        }
        if (Extension::isLoaded()) {
            $this->app->make(ResourceLocator::class);
            $serveCopy = static fn (object $event): object => $event->sandbox->make(ResourceLocator::class);
            $this->app->make('events')->listen(self::OCTANE_EVENTS, $serveCopy);
        } else {
            Streams::serve($streams, null);
        }
    }

    private function makeLocator(Application $app): ResourceLocator
    {
        // Given a type, Laravel would try to autoload the name of each service, to see if it is of that type.
        $app === $this->app && $app->beforeResolving($this->copyForClone(...));

        return Project::locator($this->streams(), $this->app->basePath());
    }

    /** A clone of the application starts with the mappings of the original, and what it adds ends with it. */
    private function copyForClone(mixed $name, array $parameters, Application $app): void
    {
        if ($app === $this->app || $name !== ResourceLocator::class || isset($this->clones[$app])) {
            return;
        }
        $this->clones ??= new WeakMap();
        $this->clones[$app] = true;
        if ($app->resolved($name)) {
            $app->instance($name, $copy = $app->make($name)->withTheme(null));
            $this->streams() === [] || Streams::serve($this->streams(), $copy);
        }
    }

    /** Another package's subclass is left in its place. */
    private static function withUris(object $factory, Application $app): object
    {
        $isOurs = $factory::class === Factory::class;
        if ($factory instanceof Factory && (!$isOurs || $app->resolved('view'))) {
            $factory->setFinder(RefusingFinder::around($factory->getFinder()));
        }
        Facade::clearResolvedInstance('view');

        return $isOurs ? ViewFactory::replacing($factory) : $factory;
    }

    private function forRelease(object $compiler, Application $app): object
    {
        $compiler->extend($this->rewrite(...));
        if ($compiler::class !== BladeCompiler::class || !is_file($file = $app->bootstrapPath(self::WARMED))) {
            return $compiler;
        }
        [$list, $directory] = [require $file, dirname($compiler->getCompiledPath(''))];
        // Blade itself finds the compiled views of a release that has not moved, and can compile one again.
        if ($list['base'] === $app->basePath() && is_writable($directory)) {
            return $compiler;
        }
        Facade::clearResolvedInstance('blade.compiler');

        return ReleaseCompiler::replacing($compiler, new WarmedViews($app, $list['views']));
    }

    private function rewrite(string $code, BladeCompiler $compiler): string
    {
        if (str_contains($code, 'AnonymousComponent') && $this->hasThemes()) {
            $code = BladeComponents::rewrite($code, $compiler);
        }

        return stripos($code, '@extends') === false ? $code : BladeParent::rewrite($code, $compiler, $this->app);
    }

    /** Whether there are themes, or may be some later, or else whether this scheme is mapped. */
    private function hasThemes(?string $scheme = null): bool
    {
        $locator = Extension::isLoaded() ? $this->app->make(ResourceLocator::class) : null;

        return $locator !== null && ($this->setup !== null || $locator->getThemes() !== []
            || ($scheme !== null && $locator->hasScheme($scheme)));
    }

    private function setup(): ThemeSetup
    {
        return $this->setup ??= new ThemeSetup($this->app, self::OCTANE_EVENTS);
    }

    /** @return list<string> */
    private function streams(): array
    {
        return $this->app->make('config')->get('locator.streams', []);
    }
}
