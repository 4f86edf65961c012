<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Name;
use Locator\ResourceLocator;
use LogicException;
use Symfony\Component\Config\Exception\FileLocatorFileNotFoundException;
use Symfony\Component\DependencyInjection\Compiler\CompilerPassInterface;
use Symfony\Component\DependencyInjection\Compiler\MergeExtensionConfigurationPass;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Throwable;

/**
 * Names the cause where Symfony reads an import by URI with a locator that we cannot reach. It would report no file.
 *
 * @internal
 */
final class ImportErrors extends MergeExtensionConfigurationPass
{
    private const MISSING_URI = '~^The file "([a-z][a-z0-9+.-]+:/(?!/)[^"]*)"~i';

    /** @param CompilerPassInterface $merge The pass in which the bundles load their own configuration. */
    public function __construct(private readonly CompilerPassInterface $merge)
    {
    }

    public function process(ContainerBuilder $container): void
    {
        try {
            $this->merge->process($container);
        } catch (Throwable $thrown) {
            for ($cause = $thrown; $cause !== null; $cause = $cause->getPrevious()) {
                $isMissing = $cause instanceof FileLocatorFileNotFoundException;
                if ($isMissing && preg_match(self::MISSING_URI, $cause->getMessage(), $uri)) {
                    $message = "A bundle cannot import \"$uri[1]\" by URI, since Symfony lets no one choose how a"
                        . " bundle's own imports are found. Import it from the application's configuration.";
                    throw new LogicException($message, 0, $thrown);
                }
            }
            throw $thrown;
        }
    }

    /** For a kernel whose own locator is Symfony's. Routes are not loaded with that. */
    public static function assertNoneIn(ContainerBuilder $container, ResourceLocator $locator): void
    {
        $config = $container->getParameter('kernel.project_dir') . '/config';
        $import = '~^[^#\n]*(?:resource\s*[:=]|import\()\s*[\'"]?([a-z][a-z0-9+.-]+:/(?!/)[^\'"\s}]*)~im';
        $files = [...glob("$config/services*.*"), ...glob("$config/packages/*.*"), ...glob("$config/packages/*/*.*")];
        foreach (array_filter($files, is_file(...)) as $file) {
            if (preg_match($import, file_get_contents($file), $uri) && $locator->hasScheme(Name::scheme($uri[1]))) {
                throw new LogicException(
                    "$file cannot import \"$uri[1]\" by URI, since " . KernelFileLocator::symfonysName() . ' was loaded'
                    . ' before the container was built. Build the container in a process of its own, as with'
                    . ' cache:warmup, and keep that class out of opcache.preload.',
                );
            }
        }
    }
}
