<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Hosts;
use Locator\Companion\Project;
use Locator\Companion\SymfonyFileLocator;
use Locator\Companion\Themes;
use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Symfony\Component\Config\Definition\Builder\TreeBuilder;
use Symfony\Component\Config\Definition\ConfigurationInterface;
use Symfony\Component\DependencyInjection\Argument\ServiceClosureArgument;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Definition;
use Symfony\Component\DependencyInjection\Extension\Extension;
use Symfony\Component\DependencyInjection\Reference;
use Twig\Loader\LoaderInterface;

/**
 * The bundle's settings and services. They are the same without the extension, which a build stage may lack.
 *
 * @internal
 */
final class LocatorExtension extends Extension implements ConfigurationInterface
{
    public function getConfigTreeBuilder(): TreeBuilder
    {
        $tree = new TreeBuilder('locator');
        $settings = $tree->getRootNode()->children();
        $settings->scalarNode('theme')->info('The theme that each request starts with')->defaultNull();
        $settings->arrayNode('hosts')->info('The theme for each host name, or for a pattern such as *.acme.com')
            ->normalizeKeys(false)->useAttributeAsKey('host')->scalarPrototype();
        $settings->booleanNode('theme_assets')->info('Whether asset() gives the files of the theme')->defaultFalse();
        $settings->booleanNode('theme_jobs')->info('Whether a message keeps its theme in a queue')->defaultFalse();
        $settings->scalarNode('public_dir')->info('What the web server serves')
            ->defaultValue('%kernel.project_dir%/public');
        $settings->arrayNode('streams')->info('Schemes to serve as stream wrappers')->scalarPrototype();
        $settings->arrayNode('twig_schemes')->info('What templates may name besides view')->scalarPrototype();

        return $tree;
    }

    /** @param array<mixed> $config */
    public function getConfiguration(array $config, ContainerBuilder $container): ConfigurationInterface
    {
        return $this;
    }

    /** @param list<array<string, mixed>> $configs */
    public function load(array $configs, ContainerBuilder $container): void
    {
        $settings = $this->processConfiguration($this, $configs);
        foreach (['streams', 'theme_assets', 'theme_jobs'] as $name) {
            $container->setParameter("locator.$name", $settings[$name]);
        }
        $container->register(ResourceLocator::class, ResourceLocator::class)
            ->setFactory([Project::class, 'locator'])
            ->setArguments([$settings['streams'], '%kernel.project_dir%'])->setPublic(true);
        $container->setAlias(ResourceLocatorInterface::class, ResourceLocator::class)->setPublic(true);

        [$locator, $themes] = [new Reference(ResourceLocator::class), new Reference(Themes::class)];
        $container->register(Themes::class)->setPublic(true)->addTag('kernel.reset', ['method' => 'reset'])
            ->setArguments([self::lazy("$locator"), $settings['theme'], $settings['public_dir'], '%kernel.debug%']);
        if ($settings['hosts'] !== []) {
            $container->register(HostListener::class)
                ->addArgument(new Definition(Hosts::class, [$themes, $settings['hosts']]))
                ->addTag('kernel.event_listener', ['event' => 'kernel.request', 'priority' => HostListener::PRIORITY]);
        }
        $container->register('locator.file_locator', SymfonyFileLocator::class)
            ->setArguments([$locator, 'config', '%kernel.cache_dir%/locator']);
        $container->register(UriFileLocator::class)
            ->setArguments([new Reference('file_locator'), self::lazy('locator.file_locator')]);

        if (isset($container->getParameter('kernel.bundles')['TwigBundle'])) {
            $schemes = array_column($configs, 'twig_schemes') === [] ? null : $settings['twig_schemes'];
            $container->register(TwigLoader::class)->setArguments([$themes, 'view', $schemes, '%kernel.project_dir%']);
            $container->register(Templates::class)->setArguments([$themes, $schemes]);
            $container->register('locator.twig_loader', LoaderInterface::class)
                ->setFactory([MissingExtensionLoader::class, 'unlessLoaded'])
                ->setArguments([self::lazy(TwigLoader::class)]);
        }
    }

    private static function lazy(string $id): ServiceClosureArgument
    {
        return new ServiceClosureArgument(new Reference($id));
    }
}
