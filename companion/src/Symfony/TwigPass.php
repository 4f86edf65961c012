<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\DependencyInjection\Argument\ServiceClosureArgument;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Definition;
use Symfony\Component\DependencyInjection\Reference;
use Twig\Loader\FilesystemLoader;

/**
 * Puts our templates behind those of Twig's other loaders, and among those that are warmed.
 *
 * @internal
 */
final class TwigPass implements CompilerPassInterface
{
    public function process(ContainerBuilder $container): void
    {
        if (!$container->hasDefinition('locator.twig_loader') || !$container->hasDefinition('twig')) {
            return;
        }
        // Symfony has chosen between one loader and a chain by now.
        $id = (string) $container->getAlias('twig.loader');
        [$loader, $ours] = [$container->findDefinition($id), new Reference('locator.twig_loader')];
        $isAlone = $loader->getClass() === FilesystemLoader::class;
        $files = $isAlone ? $loader : $container->findDefinition('twig.loader.native_filesystem');
        $themes = new Reference(Themes::class);
        if ($files->getClass() === FilesystemLoader::class) {
            $index = new ServiceClosureArgument(new Reference(ThemeIndex::class));
            $arguments = [new ServiceClosureArgument($ours), $themes, $index, '%kernel.project_dir%', $isAlone];
            $files->setClass(FilesystemLoaderWithUris::class)->addMethodCall('connect', $arguments);
        }
        if (!$isAlone) {
            $chain = $container->getDefinition('twig.loader.chain');
            $id === 'twig.loader.chain' || $chain->addMethodCall('addLoader', [new Reference($id)]);
            $chain->addMethodCall('addLoader', [$ours]);
            $container->setAlias('twig.loader', 'twig.loader.chain');
        }

        if ($container->hasDefinition('twig.template_cache_warmer')) {
            $warmer = $container->getDefinition('twig.template_cache_warmer');
            $names = [$warmer->getArgument(1), new Reference(Templates::class), $themes];
            $names[] = new ServiceClosureArgument(new Reference('twig.loader'));
            $warmer->replaceArgument(1, new Definition(TemplateIterator::class, $names));
            // Since 6.1, this is `twig.file_name_pattern`.
            $patterns = $container->getDefinition('twig.template_iterator')->getArguments();
            $container->getDefinition(Templates::class)->addArgument($patterns[3] ?? []);
        }
    }
}
