<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Messenger;

use Locator\Companion\Themes;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Adds our middleware to each of Messenger's buses, if `theme_jobs` is set.
 *
 * @internal
 */
final class MiddlewarePass implements CompilerPassInterface
{
    public function process(ContainerBuilder $container): void
    {
        $isWanted = $container->getParameter('locator.theme_jobs') === true;
        foreach (array_keys($isWanted ? $container->findTaggedServiceIds('messenger.bus') : []) as $bus) {
            if (!$container->hasParameter("$bus.middleware")) {
                continue;
            }
            // Symfony takes each service only once.
            foreach (['locator.theme', 'locator.theme_again'] as $id) {
                $container->register($id, ThemeMiddleware::class)->addArgument(new Reference(Themes::class));
            }
            /** @var list<array{id: string}> $others */
            $others = $container->getParameter("$bus.middleware");
            $all = [['id' => 'locator.theme']];
            foreach ($others as $other) {
                $all[] = $other;
                // A message that has waited for another one goes on from here, under whichever theme that had.
                if ($other['id'] === 'dispatch_after_current_bus') {
                    $all[] = ['id' => 'locator.theme_again'];
                }
            }
            $container->setParameter("$bus.middleware", $all);
        }
    }
}
