<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\DependencyInjection\ChildDefinition;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Adds the asset package `locator`, and themes the default one if `theme_assets` is set.
 *
 * @internal
 */
final class AssetsPass implements CompilerPassInterface
{
    private const DEFAULT = 'assets._default_package';

    public function process(ContainerBuilder $container): void
    {
        if (!$container->has(self::DEFAULT)) {
            return;
        }
        $base = clone $container->findDefinition(self::DEFAULT);
        if ($base instanceof ChildDefinition) {
            $base->replaceArgument(1, new Reference('assets.empty_version_strategy'));
        }
        $container->setDefinition('locator.assets.base', $base->setTags([]));
        $services = [new Reference('locator.assets.base'), new Reference(Themes::class)];
        $container->register(AssetPackage::class, AssetPackage::class)
            ->addTag('assets.package', ['package' => 'locator'])
            ->setArguments(array_reverse($services));
        if ($container->getParameter('locator.theme_assets') !== true) {
            return;
        }
        $id = 'assets._version__default';
        $versions = $container->hasDefinition($id) ? $container->getDefinition($id) : null;
        $isManifest = $versions instanceof ChildDefinition && str_contains($versions->getParent(), 'json_manifest');
        $manifest = $isManifest ? [$versions->getArgument(0), $versions->getArgument(2)] : [null, false];
        // The lowest priority puts it outside other decorators, such as AssetMapper's.
        $container->register(ThemePackage::class, ThemePackage::class)
            ->setDecoratedService(self::DEFAULT, priority: -1000)
            ->setArguments([new Reference('.inner'), ...$services, ...$manifest]);
    }
}
