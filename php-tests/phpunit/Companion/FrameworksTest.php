<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The Laravel provider and the Symfony bundle, installed by Composer into the real application. */
final class FrameworksTest extends TestCase
{
    private const INI = ['locator.composer' => 1, 'opcache.revalidate_freq' => 0, 'error_reporting' => E_ALL & ~E_DEPRECATED];
    private const KERNEL = <<<'PHP'
        <?php
        use Symfony\Bundle;
        use Symfony\Component\DependencyInjection\Loader\Configurator\ContainerConfigurator;
        use Symfony\Component\HttpFoundation\{Request, Response};
        use Symfony\Component\Routing\Loader\Configurator\RoutingConfigurator;

        require dirname(__DIR__) . '/vendor/autoload.php';

        class Shop extends Symfony\Component\HttpKernel\Kernel
        {
            use Bundle\FrameworkBundle\Kernel\MicroKernelTrait;

            public function registerBundles(): iterable
            {
                return [new Bundle\FrameworkBundle\FrameworkBundle(), new Bundle\TwigBundle\TwigBundle(), new Locator\Companion\Symfony\LocatorBundle()];
            }

            public function show(Twig\Environment $twig, Psr\ResourceLocation\ResourceLocatorInterface $locator): Response
            {
                $parameters = array_map(fn ($name) => $this->container->hasParameter($name) ? $this->container->getParameter($name) : '-', ['a', 'b', 'c']);
                return new Response(implode(' ', [
                    $twig->render('view:/acme/blog/page.html.twig'), trim($twig->render('hello.html.twig', ['name' => 'own'])), ...$parameters,
                    basename($locator->findResource('composer:/acme/blog')), file_put_contents('cache://note', 'ab'),
                ]));
            }

            protected function configureContainer(ContainerConfigurator $container): void
            {
                $container->extension('framework', ['secret' => 'example', 'router' => ['utf8' => true]]);
                $container->services()->set('logger', Psr\Log\NullLogger::class);
                $container->import('../config/main.yaml');
            }

            protected function configureRoutes(RoutingConfigurator $routes): void
            {
                $routes->import('config:/acme/blog/routes/*.yaml');
            }
        }
        $debug = (bool) getenv('APP_DEBUG');
        $debug && Symfony\Component\ErrorHandler\DebugClassLoader::enable();
        (new Shop($debug ? 'dev' : 'prod', $debug))->handle(Request::create('/'))->sendContent();
        PHP;

    private static Tree $site;

    public static function setUpBeforeClass(): void
    {
        $app = RealApp::copy((self::$site = new Tree()) . '/1');
        Project::change($app, fn (array $manifest) => $manifest + ['extra' => ['locator' => [
            'view:/acme/blog/' => 'over/views', 'config:/acme/blog/' => 'over/config', 'cache:/' => ['path' => 'var/own', 'writable' => true],
        ]]]);
        Project::add($app, ['ext-locator/companion' => Process::ROOT . '/companion', 'acme/blog' => [['extra' => ['locator' => ['view' => 'views', 'config' => 'config']]], [
            'views/page.blade.php' => "@extends('view:/acme/blog/layout') @section('body')@include('view:/acme/blog/v1.2/part.blade.php')@endsection",
            'views/layout.blade.php' => "[@yield('body')]@includeIf('view:/acme/blog/none')",
            'views/v1.2/part.blade.php' => 'package {{ $name }}',
            'views/page.html.twig' => "[{% include '@acme/blog/part.html.twig' %}]",
            'views/part.html.twig' => 'package',
            'config/packages/a.yaml' => 'parameters: {a: package}',
            'config/packages/b.yaml' => 'parameters: {b: package}',
            'config/routes/blog.yaml' => "show: {path: /, controller: 'kernel::show'}",
        ]]]);
    }

    public function testLaravelDiscoversTheProvider(): void
    {
        $page = str_replace(
            "return view('hello', Validator::validate(['name' => 'Laravel'], ['name' => 'required']));",
            "view()->composer('view:/acme/blog/page', fn (\$view) => \$view->with('name', 'composed'));"
            . " echo view('hello', ['name' => basename(app(Psr\ResourceLocation\ResourceLocatorInterface::class)->findResource('composer:/acme/blog'))]);"
            . " echo file_put_contents('cache://note', 'a'), json_encode(array_map(view()->exists(...), ['view:/acme/blog/layout', 'view:/..', 'file:' . __FILE__]));"
            . " return view('view:/acme/blog/page');",
            file_get_contents(self::$site . '/1/public/laravel.php'),
        );
        self::$site->write(['1/public/blog.php' => $page, '1/config/locator.php' => "<?php return ['streams' => ['cache']];"]);
        $fpm = new Fpm(self::INI);
        self::assertSame("<h1>Hello blog</h1>\n1[true,false,false][package composed]", $fpm->get(self::$site . '/1/public/blog.php'));
        self::$site->write(['1/over/views/v1.2/part.blade.php' => 'application', '1/over/views/layout.php' => '(<?= $__env->yieldContent("body") ?>)']);
        self::assertStringEndsWith('](application)', $fpm->get(self::$site . '/1/public/blog.php'));
        unlink(self::$site . '/1/config/locator.php');
        self::assertSame("<h1>Hello Laravel</h1>\n", Process::php(['-c', Process::setting('LOCATOR_BARE_INI'), self::$site . '/1/public/laravel.php'], self::INI)->ok());
    }

    public function testTheSymfonyBundleNeedsOnlyToBeListed(): void
    {
        self::$site->write([
            '1/public/bundle.php' => self::KERNEL, '1/over/config/packages/a.yaml' => 'parameters: {a: application}',
            '1/config/main.yaml' => "imports: [{resource: 'config:/acme/blog/packages/*.yaml'}]\nlocator: {streams: [cache]}",
        ]);
        $fpm = new Fpm(self::INI);
        $page = fn (string $debug) => $fpm->get(self::$site . '/1/public/bundle.php', [], ['APP_DEBUG' => $debug]);
        $built = fn () => [clearstatcache(), fileinode(glob(self::$site . '/1/var/cache/dev/*Container.php')[0])];
        $expected = '[package] <h1>Hello own</h1> application package - blog 2';
        self::assertSame([$expected, $expected, $expected], array_map($page, ['0', '0', '1']));
        self::assertSame([$built(), $expected], [[$page('1'), $built()][1], $page('1')]);

        self::$site->write(['1/over/views/part.html.twig' => 'application', '1/over/config/packages/c.yaml' => 'parameters: {c: new}']);
        touch(self::$site . '/1/over/config/packages/c.yaml', time() + 2);
        self::assertSame('[application] <h1>Hello own</h1> application package new blog 2', $page('1'));
        self::assertStringStartsWith('[application] ', $page('0'));
    }
}
