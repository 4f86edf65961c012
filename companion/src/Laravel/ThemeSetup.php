<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Config\Repository;
use Illuminate\Contracts\Events\Dispatcher;
use Illuminate\Contracts\Translation\Loader;
use Illuminate\Foundation\Application;
use Illuminate\Translation\Translator;
use Illuminate\View\Component;
use Illuminate\View\Factory;
use Locator\Companion\Overlay;
use Locator\Companion\Themes;
use Locator\ResourceLocator;
use ReflectionProperty;

/**
 * Connects the themes to Laravel. An application that has none never loads this.
 *
 * @internal
 */
final class ThemeSetup
{
    public readonly Themes $themes;
    private readonly Factory $views;
    private ?ThemeTranslations $translations = null;

    /** @param list<string> $starts The events at which a long-running process starts on other work. */
    public function __construct(Application $app, array $starts)
    {
        /** @var array{Factory, Repository, Dispatcher} $services */
        $services = [$app['view'], $app['config'], $app['events']];
        [$this->views, $config, $events] = $services;
        /** @var array{theme?: string|null} $settings */
        $settings = $config->get('locator', []);
        $debug = !empty($config->get('app.debug'));
        $this->themes = new Themes($this->locator(...), $settings['theme'] ?? null, $app->publicPath(), $debug);
        $this->themes->onChange($this, static function (self $setup): void {
            $setup->forget();
        });

        /** @var list<string> $paths */
        $paths = $config->get('view.paths', []);
        $usual = $app->resourcePath('views');
        $overlay = new Overlay($this->themes, 'view', in_array($usual, $paths, true) ? $usual : $paths[0] ?? $usual);
        $this->views->setFinder(new ThemeFinder($this->views->getFinder(), $this->themes, $overlay));

        $events->listen([...$starts, 'Illuminate\Queue\Events\Looping'], $this->themes->reset(...));
        $app->terminating($this->resetLast(...));
    }

    public function translations(Loader $loader): ThemeTranslations
    {
        return $this->translations = new ThemeTranslations($loader, $this->themes);
    }

    private function locator(): ResourceLocator
    {
        /** @var ResourceLocator Octane gives the factory another container for each request. */
        return $this->views->getContainer()->make(ResourceLocator::class);
    }

    /** Drops what Laravel has remembered under another theme. */
    private function forget(): void
    {
        if (class_exists(Component::class, false) && method_exists(Component::class, 'flushCache')) {
            // @mago-expect analysis:non-existent-method
            Component::flushCache();
        }
        $app = $this->views->getContainer();
        /** @var object|null $translator */
        $translator = $app->resolved('translator') ? $app->make('translator') : null;
        if ($translator instanceof Translator) {
            $loader = $this->translations ?? $this->translations($translator->getLoader())->join($translator);
            $loader->reload($translator);
        }
    }

    /** A job that is to run after the response is one of these callbacks too, and each may add further ones. */
    private function resetLast(Application $app): void
    {
        $count = static function () use ($app): int {
            /** @var list<callable> $callbacks */
            $callbacks = (new ReflectionProperty(Application::class, 'terminatingCallbacks'))->getValue($app);

            return count($callbacks);
        };
        $countIfLast = $count() + 1;
        $app->terminating(function () use ($app, $count, &$countIfLast): void {
            // The callbacks stay, and where one application serves several requests they all run again.
            if ($countIfLast !== 0) {
                $count() === $countIfLast ? $this->themes->reset() : $this->resetLast($app);
            }
            $countIfLast = 0;
        });
    }
}
