<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\Contracts\Translation\Loader;
use Locator\Companion\Extension;
use Locator\Companion\Themes;
use Locator\ResourceLocator;

/**
 * Connects the themes to Laravel. An application that has none never loads this for a view.
 *
 * @internal
 */
final class ThemeSetup
{
    /** @param list<string> $starts The events at which a long-running process starts on other work. */
    public static function themes(Application $app, array $starts): Themes
    {
        [$factory, $config] = [$app->make('view'), $app->make('config')];
        // Octane gives the factory another container for each request.
        $locator = static fn (): ResourceLocator => $factory->getContainer()->make(ResourceLocator::class);
        $debug = (bool) $config->get('app.debug');
        $themes = new Themes($locator, $config->get('locator.theme'), $app->publicPath(), $debug);

        $file = $config->get('view.compiled') . '/' . ThemeFinder::INDEX;
        $readIndex = static fn (): array => !$debug && is_file($file) ? require $file : [];
        $factory->setFinder(ThemeFinder::over($factory->getFinder(), $themes, $app->basePath(), $readIndex));

        // A listener's value would stop a queue worker.
        $reset = static function () use ($themes): void {
            $themes->reset();
        };
        $app->make('events')->listen([...$starts, 'Illuminate\Queue\Events\Looping'], $reset);
        $app->terminating($reset);

        return $themes;
    }

    public static function translations(Loader $loader, Application $app): Loader
    {
        $locator = Extension::isLoaded() ? $app->make(ResourceLocator::class) : null;

        return $locator?->getThemes() || $locator?->hasScheme('translation')
            ? new ThemeTranslations($loader, $app->make(Themes::class), $app)
            : $loader;
    }
}
