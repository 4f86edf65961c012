<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Symfony\Component\DependencyInjection\Argument\BoundArgument;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Lets an action take the locator, in a container that is built without the extension.
 *
 * Symfony compiles an error for an action's argument whose type does not exist, unless the type has a binding.
 *
 * @internal
 */
final class ControllerArgumentsPass implements CompilerPassInterface
{
    /** After autoconfiguration has tagged the controllers (100), and before their arguments are read (0). */
    public const PRIORITY = 10;

    public function process(ContainerBuilder $container): void
    {
        $bindings = [];
        foreach ([ResourceLocator::class, ResourceLocatorInterface::class] as $type) {
            $bindings[$type] = new BoundArgument(new Reference($type), false);
        }
        foreach (array_keys($container->findTaggedServiceIds('controller.service_arguments')) as $id) {
            $controller = $container->getDefinition($id);
            $controller->setBindings($controller->getBindings() + $bindings);
        }
    }
}
