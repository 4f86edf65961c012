<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Companion\SymfonyFileLocator;
use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Symfony\Component\Config\Exception\FileLocatorFileNotFoundException;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Loader\YamlFileLoader;
use Twig\Environment;
use Twig\Error\LoaderError;

/** The companion's adapters, with the real Twig and Symfony. */
final class AdaptersTest extends TestCase
{
    public static function setUpBeforeClass(): void
    {
        require_once 'Twig/autoload.php';
        foreach (['Config', 'DependencyInjection', 'Yaml'] as $component) {
            require_once "Symfony/Component/$component/autoload.php";
        }
    }

    public function testTwigIncludesByEachFormOfName(): void
    {
        $tree = new Tree(['app/show.twig' => 'app', 'blog/show.twig' => 'blog', 'blog/d/' => '', 'src/own.twig' => 'own']);
        $locator = (new ResourceLocator())->addPath('view', '/acme/blog', ["$tree/app", "$tree/blog"])->addPath('classpath', '/Acme', "$tree/src");
        $twig = new Environment($loader = new TwigLoader($locator));
        $include = fn (string $name) => $twig->createTemplate("{% include $name %}")->render([]);
        $names = ["'/acme/blog/show.twig'", "'view:/acme/blog/show.twig'", "['none', 'acme/blog/show.twig']", "'classpath:/Acme/own.twig'", "'x' ignore missing"];
        self::assertSame(['app', 'app', 'app', 'own', ''], array_map($include, $names));
        foreach (['/none' => 'no mapping', '/../x' => 'dot segment', '/acme/blog/d' => 'no file', "file:$tree/src/own.twig" => 'not allow'] as $name => $cause) {
            self::assertFalse($loader->exists($name));
            self::assertThrows(LoaderError::class, $cause, fn () => $twig->load($name));
        }
        self::assertFalse((new TwigLoader($locator, 'view', []))->exists('classpath:/Acme/own.twig'));
        self::assertSame([true, false], [$loader->isFresh('/acme/blog/show.twig', time() + 9), $loader->isFresh('/acme/blog/show.twig', 1)]);
    }

    public function testSymfonyImportsByUriAndByRelativeName(): void
    {
        $tree = new Tree([
            'app/main.yaml' => "imports: [{resource: 'config:/shared.yaml'}, {resource: ../near.yaml}, {resource: none.yaml, ignore_errors: not_found}]",
            'base/main.yaml' => '',
            'base/shared.yaml' => 'parameters: {shared: 1}',
            'near.yaml' => 'parameters: {near: 2}',
        ]);
        $adapter = new SymfonyFileLocator((new ResourceLocator())->addPath('config', '/', ["$tree/app", "$tree/base"]));
        (new YamlFileLoader($container = new ContainerBuilder(), $adapter))->load('main.yaml');
        self::assertSame(['shared' => 1, 'near' => 2], $container->getParameterBag()->all());
        self::assertSame(["$tree/base/main.yaml", "$tree/app/main.yaml"], $adapter->locate('main.yaml', "$tree/base", false));
        foreach (['none.yaml', '../none.yaml', '/none.yaml'] as $name) {
            self::assertThrows(FileLocatorFileNotFoundException::class, $name, fn () => $adapter->locate($name));
        }
    }
}
