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
            $container->register(ThemeMiddleware::class, ThemeMiddleware::class)
                ->addArgument(new Reference(Themes::class));
            /** @var list<array{id: string}> $others */
            $others = $container->getParameter("$bus.middleware");
            $all = [$ours = ['id' => ThemeMiddleware::class]];
            foreach ($others as $other) {
                // A message that has waited for another one goes on from here, under whichever theme that had.
                array_push($all, $other, ...$other['id'] === 'dispatch_after_current_bus' ? [$ours] : []);
            }
            $container->setParameter("$bus.middleware", $all);
        }
    }
}
