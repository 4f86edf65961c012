<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Name;
use Locator\Companion\SymfonyFileLocator;
use Locator\ResourceLocator;
use Symfony\Component\Config\FileLocator;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Kernel as DependencyInjection;
use Symfony\Component\HttpKernel\Config as HttpKernel;

/**
 * What the kernel imports its configuration with.
 *
 * The kernel makes that locator itself, by its class name, and offers a bundle no way to replace it. So in a process
 * that builds the container or uses its `file_locator`, this class takes that name. Like that one, it is not final.
 *
 * @internal
 */
class KernelFileLocator extends FileLocator
{
    /** @var array{ResourceLocator|null, ContainerBuilder}|null For the next instance, which is the kernel's. */
    private static ?array $next = null;

    private readonly ?ResourceLocator $locator;
    private readonly ?ContainerBuilder $container;
    private ?SymfonyFileLocator $files = null;

    /** @param object $kernel Since Symfony 8.1 it need not be one for HTTP. */
    public function __construct(private readonly object $kernel)
    {
        parent::__construct();
        [[$this->locator, $this->container], self::$next] = [self::$next ?? [null, null], null];
        if ($this->container !== null) {
            // The kernel sets this pass after the bundles are built, and just before it makes this object.
            $passes = $this->container->getCompilerPassConfig();
            $passes->setMergePass(new ImportErrors($passes->getMergePass()));
        }
        if ($this->locator !== null) {
            $this->files = new SymfonyFileLocator($this->locator, 'config', $kernel->getCacheDir() . '/locator');
        }
    }

    /**
     * The factory of the `file_locator` service. It must not load Symfony's class, because the container may be built
     * later in this process: by `debug:router` and its kin, or by another kernel.
     */
    public static function service(object $kernel): FileLocator
    {
        self::takeName();
        self::$next = null;

        return new (self::symfonysName())($kernel);
    }

    /** @param ResourceLocator|null $locator Null where the extension is missing. */
    public static function standIn(?ResourceLocator $locator, ContainerBuilder $container): void
    {
        self::takeName() || $locator === null || ImportErrors::assertNoneIn($container, $locator);
        self::$next = [$locator, $container];
        $container->fileExists($container->getParameter('kernel.project_dir') . '/composer.json');
    }

    /** @return string|list<string> */
    public function locate(string $name, ?string $currentPath = null, bool $first = true): string|array
    {
        UriFileLocator::assertImportable($name);
        if (str_starts_with($name, '@')) {
            $path = $this->kernel->locateResource($name);

            return $first ? $path : [$path];
        } elseif (!$this->files?->isResource($name, $currentPath)) {
            return parent::locate($name, $currentPath, $first);
        }
        // In debug mode, a new override or a new file in an imported directory then rebuilds the container.
        foreach (Name::scheme($name) === null ? [] : $this->locator->explain(Name::toUri($name, '')) as $tried) {
            $this->container->fileExists($tried['path']);
        }

        return $this->files->locate($name, $currentPath, $first);
    }

    /** Symfony 8.1 has moved its class. */
    public static function symfonysName(): string
    {
        $hasMoved = interface_exists(DependencyInjection\KernelInterface::class);

        return $hasMoved ? DependencyInjection\FileLocator::class : HttpKernel\FileLocator::class;
    }

    /** False if other code has loaded Symfony's class. */
    private static function takeName(): bool
    {
        class_exists($name = self::symfonysName(), false) || class_alias(self::class, $name);

        return is_a($name, self::class, true);
    }
}
