<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Symfony\Console\PublishCommand;
use Locator\Companion\Symfony\Console\ThemesCommand;
use Locator\Companion\Themes;
use Locator\ResourceLocator;
use Symfony\Component\Console\Command\Command;
use Symfony\Component\DependencyInjection\Argument\ServiceClosureArgument;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\ContainerInterface;
use Symfony\Component\DependencyInjection\Reference;

/**
 * Adds the commands and the translator's decorator, each if its component is in use.
 *
 * @internal
 */
final class ThemesPass implements CompilerPassInterface
{
    /** Before the passes that collect tagged services. */
    public const PRIORITY = 50;

    public function __construct(private readonly ?ResourceLocator $locator)
    {
    }

    public function process(ContainerBuilder $container): void
    {
        $themes = new Reference(Themes::class);
        if (class_exists(Command::class)) {
            $files = new Reference(FilesystemLoaderWithUris::class, ContainerInterface::NULL_ON_INVALID_REFERENCE);
            $public = $container->getDefinition(Themes::class)->getArgument(2);
            $directories = array_filter([
                'translation' => $container->hasParameter('translator.default_path') ? '%translator.default_path%' : '',
                'asset' => $container->getParameter('locator.theme_assets') ? $public : '',
            ]);
            $container->register(ThemesCommand::class, ThemesCommand::class)
                ->addTag('console.command', ['command' => 'locator:themes'])
                ->setArguments([$themes, $files, $directories]);
            $container->register(PublishCommand::class, PublishCommand::class)
                ->addTag('console.command', ['command' => 'locator:publish'])->addArgument($themes);
        }
        $isUsed = $container->getDefinition(Themes::class)->getArgument(1) !== null
            || $container->has(HostListener::class)
            || $container->getParameter('locator.theme_assets') || $container->getParameter('locator.theme_jobs')
            || $this->locator?->getThemes() || $this->locator?->hasScheme('translation');
        if ($isUsed && $container->has('translator.default')) {
            self::addMessages($container, $themes);
        }
    }

    private static function addMessages(ContainerBuilder $container, Reference $themes): void
    {
        $reader = new ServiceClosureArgument(new Reference('translation.reader'));
        $messages = new Reference(ThemeMessages::class);
        $container->register(ThemeMessages::class, ThemeMessages::class)->addTag('kernel.cache_warmer')
            ->setArguments([$themes, $reader, '%kernel.project_dir%', '%kernel.cache_dir%', '%kernel.debug%']);
        $inner = new Reference(ThemeTranslator::class . '.inner');
        $container->register(ThemeTranslator::class, ThemeTranslator::class)
            ->setDecoratedService('translator', priority: 10)
            ->setArguments([$inner, $messages, new Reference('translator.formatter'), $themes]);
        if ($container->hasDefinition('console.command.translation_debug')) {
            // The command takes the fallback locales only from a translator of Symfony's own.
            $container->getDefinition('console.command.translation_debug')
                ->replaceArgument(0, $inner)->replaceArgument(1, $messages);
        }
    }
}
