<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Extension;
use Locator\Companion\Project;
use Locator\Companion\Streams;
use Locator\Companion\Symfony\Console\CommandsPass;
use Locator\Companion\Symfony\Messenger\MiddlewarePass;
use Locator\ResourceLocator;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Extension\ExtensionInterface;
use Symfony\Component\HttpKernel\Bundle\Bundle;

/** The locator as a service, with templates and imports by URI. */
final class LocatorBundle extends Bundle
{
    public function build(ContainerBuilder $container): void
    {
        $directory = $container->getParameter('kernel.project_dir');
        $locator = Extension::isLoaded() ? Project::locator([], $directory) : null;
        KernelFileLocator::standIn($locator, $container);
        $container->addCompilerPass(new ThemesPass($locator), priority: ThemesPass::PRIORITY);
        $container->addCompilerPass(new AssetsPass(), priority: ThemesPass::PRIORITY);
        $container->addCompilerPass(new MiddlewarePass(), priority: ThemesPass::PRIORITY);
        $container->addCompilerPass(new FileLocatorPass());
        $container->addCompilerPass(new TwigPass(), priority: -1);
        $container->addCompilerPass(new CommandsPass());
        if (!Extension::isLoaded()) {
            $container->addCompilerPass(new ControllerArgumentsPass(), priority: ControllerArgumentsPass::PRIORITY);
        }
    }

    public function boot(): void
    {
        $streams = $this->container->getParameter('locator.streams');
        $hasLocator = $streams !== [] && Extension::isLoaded();
        if ($streams === [] && !class_exists(Streams::class, false)) {
            return;
        }
        Streams::serve($streams, $hasLocator ? $this->container->get(ResourceLocator::class) : null);
    }

    public function getContainerExtension(): ExtensionInterface
    {
        return new LocatorExtension();
    }
}
