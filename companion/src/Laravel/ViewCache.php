<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Exception;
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
 * Runs Laravel's `view:cache`, and then compiles the views that URIs name.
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
            self::compile($compiler, $locator, $endings);
        }
        $locator?->getThemes() && $this->compileThemes($compiler, $endings);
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
        // Each is selected, since a view may use a component that only its theme has.
        foreach ($themes->names() as $theme) {
            $themes->with($theme, static fn (): mixed => self::compile($compiler, $themes->locator(), $endings, false));
        }
        $index = var_export($this->app->make('view')->getFinder()->index(), true);
        $file = $this->app->make('config')->get('view.compiled') . '/' . ThemeFinder::INDEX;
        $this->app->make('files')->replace($file, "<?php return $index;\n");
    }

    /** @param list<string> $endings */
    private static function compile(
        CompilerInterface $compiler,
        ResourceLocator $locator,
        array $endings,
        bool $withPackages = true,
    ): void {
        $declared = ($inventory = new Inventory($locator))->declared($endings);
        foreach (array_unique($declared + ($withPackages ? $inventory->inPackages($endings) : [])) as $uri => $path) {
            try {
                foreach (isset($declared[$uri]) ? $locator->findResourceVariants($uri) : [$path] as $variant) {
                    $compiler->compile($variant);
                    if (!BladeParent::isNeededBy($variant)) {
                        break;
                    }
                }
            } catch (Exception $cause) {
                // A package may ship views for components that this application does not have.
                if (isset($declared[$uri])) {
                    throw new RuntimeException("View [$uri] cannot be compiled: {$cause->getMessage()}", 0, $cause);
                }
            }
        }
    }
}
