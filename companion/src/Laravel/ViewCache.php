<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Exception;
use Illuminate\Contracts\Foundation\Application;
use Illuminate\Foundation\Console\ViewCacheCommand;
use Illuminate\View\Compilers\CompilerInterface;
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
        $work = function () use ($command, $factory, $compiler): mixed {
            $status = $command->handle();
            if (!Extension::isLoaded()) {
                $command->warn(Extension::missingFor('Compiling the views that URIs name')->getMessage());
            } elseif ($factory instanceof ViewFactory) {
                $this->compile($compiler, substr_replace(array_keys($factory->getExtensions(), 'blade'), '.', 0, 0));
            }

            return $status;
        };

        return $compiler instanceof ReleaseCompiler ? $compiler->warming($work) : $work();
    }

    /** @param list<string> $endings */
    private function compile(CompilerInterface $compiler, array $endings): void
    {
        $inventory = new Inventory($this->app->make(ResourceLocator::class));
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
