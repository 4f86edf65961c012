<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Project;
use Locator\ResourceLocator;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Extension\ExtensionInterface;
use Symfony\Component\DependencyInjection\Reference;
use Symfony\Component\HttpKernel\Bundle\Bundle;

/** The locator as a service, with templates and imports by URI. */
final class LocatorBundle extends Bundle implements CompilerPassInterface
{
    public function build(ContainerBuilder $container): void
    {
        KernelFileLocator::standIn(Project::locator(), $container);
        $container->addCompilerPass($this);
    }

    /** Routes are loaded after the container is built, by loaders that are services. */
    public function process(ContainerBuilder $container): void
    {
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
        if ($this->container->getParameter('locator.streams') !== []) {
            $this->container->get(ResourceLocator::class);
        }
    }

    public function getContainerExtension(): ExtensionInterface
    {
        return new LocatorExtension();
    }
}
