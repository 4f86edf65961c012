<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Extension;
use Locator\Companion\Project;
use Locator\Companion\Streams;
use Locator\Companion\Symfony\Console\CommandsPass;
use Locator\ResourceLocator;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Definition;
use Symfony\Component\DependencyInjection\Extension\ExtensionInterface;
use Symfony\Component\DependencyInjection\Reference;
use Symfony\Component\HttpKernel\Bundle\Bundle;
use Symfony\Component\HttpKernel\Config\FileLocator;

/** The locator as a service, with templates and imports by URI. */
final class LocatorBundle extends Bundle implements CompilerPassInterface
{
    public function build(ContainerBuilder $container): void
    {
        $directory = $container->getParameter('kernel.project_dir');
        KernelFileLocator::standIn(Extension::isLoaded() ? Project::locator([], $directory) : null, $container);
        $container->addCompilerPass($this);
        $container->addCompilerPass(new CommandsPass());
        if (!Extension::isLoaded()) {
            $container->addCompilerPass(new ControllerArgumentsPass(), priority: ControllerArgumentsPass::PRIORITY);
        }
    }

    public function process(ContainerBuilder $container): void
    {
        $files = $container->hasDefinition('file_locator') ? $container->getDefinition('file_locator') : null;
        if ($files?->getClass() === FileLocator::class) {
            $files->setFactory([KernelFileLocator::class, 'service']);
        }
        if ($container->hasDefinition('twig.template_cache_warmer')) {
            $warmer = $container->getDefinition('twig.template_cache_warmer');
            $names = [$warmer->getArgument(1), new Reference(Templates::class)];
            $warmer->replaceArgument(1, new Definition(TemplateIterator::class, $names));
        }
        // Routes are loaded after the container is built, by loaders that are services.
        foreach (array_keys($container->findTaggedServiceIds('routing.loader')) as $id) {
            $loader = $container->getDefinition($id);
            foreach ($loader->getArguments() as $position => $argument) {
                if ($argument instanceof Reference && (string) $argument === 'file_locator') {
                    $loader->replaceArgument($position, new Reference(UriFileLocator::class));
                }
            }
        }
    }

    public function boot(): void
    {
        $streams = $this->container->getParameter('locator.streams');
        $hasLocator = $streams !== [] && Extension::isLoaded();
        Streams::serve($streams, $hasLocator ? $this->container->get(ResourceLocator::class) : null);
    }

    public function getContainerExtension(): ExtensionInterface
    {
        return new LocatorExtension();
    }
}
