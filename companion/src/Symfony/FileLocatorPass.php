<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Lets the loaders that are services import by URI.
 *
 * @internal
 */
final class FileLocatorPass implements CompilerPassInterface
{
    public function process(ContainerBuilder $container): void
    {
        $files = $container->hasDefinition('file_locator') ? $container->getDefinition('file_locator') : null;
        if ($files?->getClass() === KernelFileLocator::symfonysName()) {
            $files->setFactory([KernelFileLocator::class, 'service']);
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
}
