<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\ChainLocator;
use Locator\Companion\SymfonyFileLocator;
use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Symfony\Component\Config\Exception\FileLocatorFileNotFoundException;
use Symfony\Component\Config\FileLocator;
use Symfony\Component\Config\Loader\LoaderResolver;
use Symfony\Component\DependencyInjection\ContainerBuilder;
use Symfony\Component\DependencyInjection\Loader\DirectoryLoader;
use Symfony\Component\DependencyInjection\Loader\YamlFileLoader;
use Symfony\Component\Finder\Finder;
use Twig\Environment;
use Twig\Error\LoaderError;
use Twig\Loader\FilesystemLoader;

/** The companion's adapters, with the real Twig and Symfony. */
final class AdaptersTest extends TestCase
{
    public static function setUpBeforeClass(): void
    {
        require_once 'Twig/autoload.php';
        foreach (['Config', 'DependencyInjection', 'Finder', 'Yaml'] as $component) {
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

    public function testAPlainNameIsTakenAsTheFrameworksOwnLoadersTakeIt(): void
    {
        $files = ['c#.twig', 'c', 'a%20b', 'a b', '50%', 'what?.twig', 'what', 'd/é+&.twig', 'd/{x}'];
        $tree = new Tree(array_combine($files, $files));
        $locator = (new ResourceLocator())->addPath('view', '/', "$tree");
        foreach ([...$files, './c', 'd//{x}', 'd/../c', 'd/./{x}'] as $name) {
            $expected = realpath((new FileLocator("$tree"))->locate($name));
            self::assertSame($expected, (new SymfonyFileLocator($locator, 'view'))->locate($name));
            self::assertSame([$expected, $expected], [(new FilesystemLoader("$tree"))->getSourceContext($name)->getPath(), (new TwigLoader($locator))->getSourceContext($name)->getPath()]);
        }
        self::assertSame([true, true, false], array_map((new TwigLoader($locator))->exists(...), ['d\{x}', 'view://c', 'd/../../c']));
    }

    public function testATwigNamespaceIsAPrefixOrElseAScheme(): void
    {
        $tree = new Tree(['views/acme/a#' => 'prefix', 'views/other' => '', 'theme/a#' => 'scheme', 'theme/b' => '']);
        $locator = (new ResourceLocator())->addPath('view', '/', "$tree/views")->addPath('theme', '/', "$tree/theme")->addPath('acme', '/', "$tree/theme");
        $twig = new Environment($loader = new TwigLoader($locator));
        self::assertSame(['prefix', 'scheme'], [$twig->render('@acme/a#'), $twig->render('@theme/a#')]);
        self::assertSame([false, false, false], [$loader->exists("@file$tree/theme/b"), $loader->exists('@acme/../other'), (new TwigLoader($locator, 'view', []))->exists('@theme/b')]);
    }

    public function testTwigsCacheKeysSurviveANewReleaseButNotANewOverride(): void
    {
        $tree = new Tree(['1/base/a' => 'base', '2/base/a' => 'base', '3/base/a' => 'base', '3/app/a' => 'app']);
        foreach ([true, false] as $hasRoot) {
            $key = fn (int $n) => (new TwigLoader((new ResourceLocator())->addPath('view', '/', ["$tree/$n/app", "$tree/$n/base"]), rootPath: $hasRoot ? "$tree/$n" : null))->getCacheKey('a');
            self::assertSame([true, false], [$key(1) === $key(2), $key(1) === $key(3)]);
        }
    }

    public function testSymfonysGlobsAndDirectoriesSeeTheMergedOverlay(): void
    {
        $sets = fn (string $name, string $from) => "parameters: {'$name': $from}";
        $tree = new Tree([
            'app/p/a.yaml' => $sets('a', 'app') . "\nimports: [{resource: ../../near.yaml}]", 'near.yaml' => $sets('near', 'disk'),
            'base/p/a.yaml' => $sets('hidden', 'base'), 'base/p/b#.yaml' => $sets('b', 'base'), 'base/p/q/c.yaml' => $sets('c', 'base'),
            'base/top.yaml' => $sets('top', 'base'), 'more/d.yaml' => $sets('d', 'more'),
        ]);
        $locator = (new ResourceLocator())->addPath('config', '/', ["$tree/app", "$tree/base"])->addPath('config', '/p/q', "$tree/more");
        foreach (
            [
                ['config:/p/*.yaml', 'a b near'], ['p/{a,b?}.yaml', 'a b near'], ['config://*.yaml', 'top'], ['config:/p/', 'a b c d near'],
                ['config:/**/*.yaml', 'a b c d near top'], ['config:/p/*/*', 'd', 'config:/p/q/c.yaml'], ['config:/p/*.yaml', 'a b near', null, new ChainLocator($locator)],
            ] as $case
        ) {
            $loader = new YamlFileLoader($container = new ContainerBuilder(), $adapter = new SymfonyFileLocator($case[3] ?? $locator));
            new LoaderResolver([$loader, new DirectoryLoader($container, $adapter)]);
            $loader->import($case[0], null, false, null, $case[2] ?? null);
            self::assertEqualsCanonicalizing(explode(' ', $case[1]), array_keys($container->getParameterBag()->all()), $case[0]);
        }
        self::assertSame("$tree/app/p", $adapter->locate('config:/p'));
    }

    public function testFinderWorksAtASchemesRoot(): void
    {
        $tree = new Tree(['1/a' => '1', '2/a' => '2', '2/d/b' => 'b']);
        (new ResourceLocator())->addPath('found', '/', ["$tree/1", "$tree/2"])->registerStreamWrapper('found');
        $files = iterator_to_array(Finder::create()->files()->in('found://.')->sortByName(), false);
        self::assertSame(['a 1', 'd/b b'], array_map(fn ($file) => "{$file->getRelativePathname()} {$file->getContents()}", $files));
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
