<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Locator\Companion\Twig\OwnName;
use Locator\Companion\TwigLoader;
use Symfony\Component\DependencyInjection\Argument\ServiceClosureArgument;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Definition;
use Symfony\Component\DependencyInjection\Reference;
use Twig\Loader\FilesystemLoader;

/**
 * Lays the themes over Twig's templates, puts those of URIs behind its other loaders, and has both kinds warmed.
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
        $isAlone = $container->findDefinition($id)->getClass() === FilesystemLoader::class;
        self::addThemes($container, $isAlone ? $id : 'twig.loader.native_filesystem', $isAlone);
        if (!$isAlone) {
            $chain = $container->getDefinition('twig.loader.chain');
            foreach (array_diff([$id, 'locator.twig_loader'], ['twig.loader.chain']) as $loader) {
                $chain->addMethodCall('addLoader', [new Reference($loader)]);
            }
            $container->setAlias('twig.loader', 'twig.loader.chain');
        }

        $themes = new Reference(Themes::class);
        if ($container->hasDefinition('twig.form.engine')) {
            $container->register(FormEngine::class, FormEngine::class)->addTag('kernel.reset', ['method' => 'reset'])
                ->setDecoratedService('twig.form.engine', priority: 100)
                ->setArguments([new Reference('.inner'), $themes]);
        }
        if ($container->hasDefinition('twig.template_cache_warmer')) {
            $warmer = $container->getDefinition('twig.template_cache_warmer');
            $names = [$warmer->getArgument(1), new Reference(Templates::class), $themes, self::lazy('twig')];
            $warmer->replaceArgument(1, new Definition(TemplateIterator::class, [...$names, '%kernel.project_dir%']));
            // Since 6.1, this is `twig.file_name_pattern`.
            $patterns = $container->getDefinition('twig.template_iterator')->getArguments();
            $container->getDefinition(Templates::class)->addArgument($patterns[3] ?? []);
        }
    }

    private static function addThemes(ContainerBuilder $container, string $id, bool $isAlone): void
    {
        $files = $container->findDefinition($id);
        if ($files->getClass() !== FilesystemLoader::class) {
            return;
        }
        /** @var array<string, string> $classes */
        $classes = $container->getParameter('kernel.bundles');
        $bundles = [];
        foreach (array_keys($classes) as $bundle) {
            $bundles[str_ends_with($bundle, 'Bundle') ? substr($bundle, 0, -strlen('Bundle')) : $bundle] = $bundle;
        }
        $holders = array_map(
            static fn (string $id): object => self::lazy($id, ContainerBuilder::IGNORE_ON_UNINITIALIZED_REFERENCE),
            $isAlone ? ['twig'] : ['twig', 'twig.loader.chain'],
        );
        $files->setClass(FilesystemLoaderWithUris::class)->setArguments([
            $files->getArguments()[0] ?? [],
            $files->getArguments()[1] ?? '%kernel.project_dir%',
            self::lazy('locator.twig_loader'),
            new Reference(Themes::class),
            $isAlone,
            '%twig.default_path%',
            $bundles,
            $holders,
        ]);
        $container->setAlias(FilesystemLoaderWithUris::class, $id);
        $container->getDefinition(TwigLoader::class)->addMethodCall('serveBundle');
        // Before any other call, since Twig takes no visitor once it has been used.
        $twig = $container->getDefinition('twig');
        $visitor = new Definition(OwnName::class, [self::lazy(TwigLoader::class), '%kernel.project_dir%']);
        $twig->setMethodCalls([['addNodeVisitor', [$visitor]], ...$twig->getMethodCalls()]);
    }

    private static function lazy(string $id, int $ifMissing = ContainerBuilder::EXCEPTION_ON_INVALID_REFERENCE): object
    {
        return new ServiceClosureArgument(new Reference($id, $ifMissing));
    }
}
