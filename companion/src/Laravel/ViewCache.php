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
        $inventory = Extension::isLoaded() ? new Inventory($this->app->make(ResourceLocator::class)) : null;
        $urls = $inventory === null ? [] : self::viewsAtUrls($factory->getFinder(), $inventory, $endings);
        // A URL has no real path, and Laravel's command then compiles the previous view again. So there must be one.
        $urls !== [] && $compiler instanceof BladeCompiler && $compiler->setPath($urls[0]);

        $status = $command->handle();
        array_map($compiler->compile(...), $urls);
        if ($inventory === null) {
            $command->warn(Extension::missingFor('Compiling the views that URIs name')->getMessage());
        } elseif ($factory instanceof ViewFactory) {
            self::compile($compiler, $inventory, $endings);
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
    private static function compile(CompilerInterface $compiler, Inventory $inventory, array $endings): void
    {
        $declared = $inventory->declared($endings);
        foreach (array_unique($declared + $inventory->inPackages($endings)) as $uri => $path) {
            try {
                $compiler->compile($path);
            } catch (Exception $cause) {
                // A package may ship views for components that this application does not have.
                if (isset($declared[$uri])) {
                    throw new RuntimeException("View [$uri] cannot be compiled: {$cause->getMessage()}", 0, $cause);
                }
            }
        }
    }
}
