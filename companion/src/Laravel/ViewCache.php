<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Exception;
use Illuminate\Container\Container;
use Illuminate\Contracts\Foundation\Application;
use Illuminate\Foundation\Console\ViewCacheCommand;
use Illuminate\Support\Arr;
use Illuminate\View\Compilers\BladeCompiler;
use Illuminate\View\Compilers\CompilerInterface;
use Illuminate\View\FileViewFinder;
use Illuminate\View\ViewFinderInterface;
use Locator\Companion\Extension;
use Locator\Companion\Inventory;
use Locator\Companion\Themes;
use Locator\ResourceLocator;
use RuntimeException;

/**
 * Runs Laravel's `view:cache`, and then compiles the views that URIs name, and those of the themes.
 *
 * @internal
 */
final class ViewCache
{
    public function __construct(private readonly Application $app)
    {
    }

    public function handle(ViewCacheCommand $command): mixed
    {
        $factory = $this->app->make('view');
        $compiler = $factory->getEngineResolver()->resolve('blade')->getCompiler();
        $endings = substr_replace(array_keys($factory->getExtensions(), 'blade'), '.', 0, 0);
        $locator = Extension::isLoaded() ? $this->app->make(ResourceLocator::class) : null;
        $inventory = $locator === null ? null : new Inventory($locator);
        $urls = $inventory === null ? [] : self::viewsAtUrls($factory->getFinder(), $inventory, $endings);
        // A URL has no real path, and Laravel's command then compiles the previous view again. So there must be one.
        $urls !== [] && $compiler instanceof BladeCompiler && $compiler->setPath($urls[0]);

        $status = $command->handle();
        array_map($compiler->compile(...), $urls);
        if ($inventory === null) {
            $command->warn(Extension::missingFor('Compiling the views that URIs name')->getMessage());
        } elseif ($factory instanceof ViewFactory) {
            $declared = $inventory->declared($endings);
            self::compile($compiler, $declared, true);
            self::compile($compiler, array_diff($inventory->inPackages($endings), $declared), false);
            // A view may extend the one that it overrides.
            $hidden = array_merge(...array_map($locator->findResourceVariants(...), array_keys($declared)));
            self::compile($compiler, array_diff($hidden, $declared), false);
        }
        if ($locator !== null && $locator->getThemes() !== []) {
            $this->compileThemes($compiler, $endings);
        }
        if (!(new WarmedViews($this->app))->save()) {
            $command->warn('bootstrap/cache cannot be written, so the compiled views hold only for this directory.');
        }

        return $status;
    }

    /**
     * The views in those of Laravel's directories that are stream URLs, spelled as its finder spells them.
     *
     * @param list<string> $endings
     * @return list<string>
     */
    private static function viewsAtUrls(ViewFinderInterface $finder, Inventory $inventory, array $endings): array
    {
        $directories = $finder instanceof FileViewFinder ? [$finder->getPaths(), $finder->getHints()] : [];
        $atUrl = static fn (string $directory): array => $inventory->atUrl($directory, $endings);

        return array_merge(...array_map($atUrl, Arr::flatten($directories)));
    }

    /** @param list<string> $endings */
    private function compileThemes(CompilerInterface $compiler, array $endings): void
    {
        $themes = $this->app->make(Themes::class);
        // Blade asks the latest application for a component, and in `optimize` an earlier command has made another.
        $latest = Container::getInstance();
        Container::setInstance($this->app);
        $namespaces = array_keys($this->app->make('view')->getFinder()->getHints());
        // Like Laravel's command, this passes over the views of a namespace that is not registered now, such as `mail`.
        $isUsed = static fn (string $uri): bool => preg_match('~^view:/vendor/([^/]+)/~', $uri, $match) !== 1
            || in_array(rawurldecode($match[1]), $namespaces, true);
        try {
            foreach ($themes->all() as $theme => $directory) {
                $views = Inventory::ofTheme($directory)->declared($endings);
                $views = array_filter($views, $isUsed, ARRAY_FILTER_USE_KEY);
                // It is selected, since a view may use a component that only its theme has.
                $themes->with($theme, static fn (): mixed => self::compile($compiler, $views, true));
            }
        } finally {
            Container::setInstance($latest);
        }
    }

    /**
     * @param array<string> $views By URI, if they are needed.
     * @param bool $areNeeded A package may ship views for components that this application does not have.
     */
    private static function compile(CompilerInterface $compiler, array $views, bool $areNeeded): void
    {
        foreach (array_unique($views) as $uri => $path) {
            try {
                $compiler->compile($path);
            } catch (Exception $cause) {
                if ($areNeeded) {
                    $message = "View [$uri] at $path cannot be compiled: {$cause->getMessage()}";

                    throw new RuntimeException($message, 0, $cause);
                }
            }
        }
    }
}
