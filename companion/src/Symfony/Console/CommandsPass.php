<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Symfony\FilesystemLoaderWithUris;
use Locator\Companion\Symfony\Templates;
use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Symfony\Component\DependencyInjection\Argument\ServiceClosureArgument;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Definition;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Gives an adapter to each of Symfony's commands that reads files without asking a loader.
 *
 * @internal
 */
final class CommandsPass implements CompilerPassInterface
{
    public function process(ContainerBuilder $container): void
    {
        $locator = new ServiceClosureArgument(new Reference(ResourceLocator::class));
        $adapters = [
            'console.command.yaml_lint' => new Definition(Lint::class, [$locator, ['.yaml', '.yml']]),
            'console.command.xliff_lint' => new Definition(Lint::class, [$locator, ['.xlf', '.xliff']]),
        ];
        if ($container->has(Templates::class)) {
            [$twig, $templates] = [new Reference('twig'), new Reference(Templates::class)];
            $loader = new ServiceClosureArgument(new Reference(TwigLoader::class));
            $paths = new Definition(TwigPaths::class, [$twig, $templates]);
            $files = new Reference(FilesystemLoaderWithUris::class, ContainerBuilder::NULL_ON_INVALID_REFERENCE);
            $debug = [$twig, $loader, $files, $templates, '%kernel.project_dir%'];
            $adapters += [
                'twig.command.lint' => new Definition(Lint::class, [$locator, ['.twig'], $paths]),
                'twig.command.debug' => new Definition(DebugTwig::class, $debug),
                'console.command.cache_clear' => new Definition(WarmUp::class),
                'console.command.cache_warmup' => new Definition(WarmUp::class),
                'console.command.translation_debug' => new Definition(Translations::class, [$templates]),
                'console.command.translation_extract' => new Definition(Translations::class, [$templates]),
            ];
        }
        foreach ($adapters as $id => $adapter) {
            if ($container->hasDefinition($id) && $container->getDefinition($id)->getConfigurator() === null) {
                $container->setDefinition("locator.adapter.$id", $adapter);
                $container->getDefinition($id)->setConfigurator([new Reference("locator.adapter.$id"), 'adapt']);
            }
        }
    }
}
