<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Symfony's production commands, several kernels in one process, and a PHP without the extension. */
final class SymfonyProductionTest extends TestCase
{
    private const PAGE = 'blog[override override themed text class package outside outside] from-uri';
    public const FILES = [
        'src/Site.php' => <<<'PHP'
            <?php
            namespace App;

            use Symfony\Component\HttpFoundation\Response;

            class Site extends \Symfony\Component\HttpKernel\Kernel
            {
                use \Symfony\Bundle\FrameworkBundle\Kernel\MicroKernelTrait;

                public function show(\Twig\Environment $twig, \Psr\ResourceLocation\ResourceLocatorInterface $locator): Response
                {
                    return new Response($twig->render('view:/acme/blog/page.html.twig') . ' ' . $this->container->getParameter('origin'));
                }
            }
            PHP,
        'src/Reader.php' => '<?php namespace App; class Reader { public function __construct(public \Psr\ResourceLocation\ResourceLocatorInterface $locator) {} }',
        'config/bundles.php' => '<?php return array_fill_keys([Symfony\Bundle\FrameworkBundle\FrameworkBundle::class,'
            . ' Symfony\Bundle\TwigBundle\TwigBundle::class, Locator\Companion\Symfony\LocatorBundle::class], ["all" => true]);',
        'config/packages/site.yaml' => "framework: {secret: example, router: {utf8: true}, mailer: {enabled: false}, translator: {}}\nlocator: {streams: [cache]}\n"
            . 'services: {logger: {class: Psr\Log\NullLogger}, templating: {alias: twig, public: true}, App\Reader: {autowire: true, public: true}}',
        'config/services.yaml' => "imports: [{resource: 'config:/acme/blog/packages/*.yaml'}, {resource: 'config:/acme/blog/one.yaml'}]",
        'config/routes.yaml' => "blog: {resource: 'config:/acme/blog/routes/*.yaml'}",
        'console' => '<?php require "vendor/autoload.php"; $debug = in_array("--env=dev", $argv);'
            . ' (new Symfony\Bundle\FrameworkBundle\Console\Application(new App\Site($debug ? "dev" : "prod", $debug)))->run();',
        'public/index.php' => '<?php require __DIR__ . "/../vendor/autoload.php";'
            . ' (new App\Site("prod", false))->handle(Symfony\Component\HttpFoundation\Request::create("/"), 1, false)->sendContent();',
        'eval' => '<?php require "vendor/autoload.php"; function boot($environment = "prod") { $kernel = new App\Site($environment, false); $kernel->boot(); return $kernel->getContainer(); }'
            . ' try { eval($argv[1]); } catch (Throwable $thrown) { echo $thrown->getMessage(); }',
        'over/part.html.twig' => 'override',
        'over/note.txt' => 'text',
        'theme/a b/c#.twig' => "{{ 'themed'|trans }}",
        'src/view.twig' => 'class',
        'templates/shop.html.twig' => 'This application has no forms.',
        'translations/messages.en.yaml' => 'themed: themed',
    ];
    private const BLOG = [
        'views/page.html.twig' => "blog[{{ include('view:/acme/blog/part.html.twig') }} {{ include('@acme/blog/part.html.twig') }} {{ include('@theme/a b/c#.twig') }}"
            . " {{ include('acme/blog/note.txt') }} {{ include('classpath:/App/view.twig') }} {{ include('composer:/acme/blog/misc/view.twig') }}"
            . " {{ include('@shared/x.twig') }} {{ include('SHARED://x.twig') }}]",
        'views/part.html.twig' => 'hidden',
        'misc/view.twig' => 'package',
        'misc/other.twig' => '{{ absent() }}',
        'config/one.yaml' => 'parameters: {origin: from-uri}',
        'config/packages/a.yaml' => "twig: {globals: {imported: by-glob}}\nservices: {blog.clock: {class: DateTime, public: true}}",
        'config/routes/blog.yaml' => "blog_show: {path: /, controller: 'kernel::show'}",
    ];
    /** For an application that imports nothing by URI. */
    private const PLAIN_IMPORTS = ['config/services.yaml' => 'parameters: {origin: from-uri}', 'config/routes.yaml' => self::BLOG['config/routes/blog.yaml']];

    private static Release $release;
    private static Release $warmed;

    public static function setUpBeforeClass(): void
    {
        $outside = new Tree(['x.twig' => 'outside']);
        $mappings = ['view:/acme/blog/' => 'over', 'theme:/' => 'theme', 'shared:/' => "$outside", 'cache:/' => ['path' => 'var/own', 'writable' => true]];
        self::$release = Release::install($mappings, self::FILES, self::BLOG);
        self::$warmed = self::$release->copy();
        self::$warmed->run('console', 'cache:warmup')->ok();
    }

    public static function warmUps(): array
    {
        return ['cache:warmup' => [['cache:warmup']], 'cache:clear of an older cache' => [['about', 'cache:clear']]];
    }

    /** @dataProvider warmUps */
    #[DataProvider('warmUps')]
    public function testAWarmedReleaseIsServedAfterItIsMovedAndMadeReadOnly(array $commands): void
    {
        $release = self::$release->copy();
        foreach ($commands as $command) {
            $release->run('console', $command)->ok();
            // `cache:clear` keeps a container that was built in the same second.
            array_map(fn (string $file) => touch($file, time() - 9), glob("$release->tree/var/cache/prod/Container*/*Container.php"));
        }
        self::assertSame(self::PAGE, $release->deployAndServe('public/index.php'));
    }

    public static function commands(): array
    {
        $cases = [
            'debug:router' => ['blog_show'],
            'router:match /' => ['Route "blog_show" matches'],
            'debug:container blog.clock' => ['DateTime'],
            'debug:container --parameter=origin' => ['from-uri'],
            'debug:autowiring ResourceLocator' => ['Psr\ResourceLocation\ResourceLocatorInterface'],
            'debug:config twig globals' => ['by-glob'],
            'debug:config locator' => ['- cache'],
            'config:dump-reference locator' => ['twig_schemes'],
            'debug:event-dispatcher kernel.request' => ['RouterListener'],
            'lint:container' => ['[OK]'],
            'lint:yaml config:/' => ['All 3 YAML files'],
            'lint:yaml config:/acme/blog/one.yaml config/routes.yaml' => ['All 2 YAML files'],
            'lint:twig -v' => ['templates/hello.html.twig', 'over/part.html.twig', 'blog/views/page.html.twig', 'theme/a b/c#.twig'],
            'lint:twig view:/acme' => ['All 2 Twig files'],
            'lint:twig composer:/acme/blog/misc/view.twig templates' => ['All 3 Twig files'],
            'debug:twig' => ['@acme/blog', 'vendor/acme/blog/views/', '@theme', 'templates/'],
            'debug:twig view:/acme/blog/part.html.twig' => ['[OK] over/part.html.twig', '* vendor/acme/blog/views/part.html.twig'],
            'debug:twig @acme/blog/part.html.twig --format=json' => ['"matched_file":"over\/part.html.twig","overridden_files":["vendor'],
            'debug:twig view:/none.twig' => ['"view:/none.twig" not found'],
            'debug:twig hello.html.twig' => ['[OK] templates/hello.html.twig'],
            'debug:translation en --domain=messages' => ['themed'],
            'translation:extract en --dump-messages --clean --domain=messages' => ['themed'],
        ];

        return array_combine(array_keys($cases), array_map(null, array_keys($cases), $cases));
    }

    /** @dataProvider commands */
    #[DataProvider('commands')]
    public function testACommandOfAWarmedApplicationSeesWhatUrisName(string $command, array $expected): void
    {
        self::assertContainsAll($expected, self::$warmed->run('console', ...explode(' ', $command))->ok());
    }

    public function testTheCommandsWorkInDebugModeToo(): void
    {
        $release = self::$release->copy();
        foreach (['cache:clear' => '[OK]', 'debug:router' => 'blog_show', 'lint:container' => '[OK]', 'lint:twig' => '[OK]'] as $command => $expected) {
            self::assertStringContainsString($expected, $release->run('console', $command, '--env=dev')->ok());
        }
    }

    public function testLintingFailsForABadFileOrAMissingOne(): void
    {
        $release = self::$warmed->copy(['theme/bad.twig' => '{% if %}', 'theme/bad.yaml' => 'a: [', 'theme/bad.xlf' => '<xliff']);
        foreach (
            [
                'lint:twig' => 'theme/bad.twig', 'lint:twig theme:/' => 'theme/bad.twig', 'lint:yaml theme://bad.yaml' => 'theme/bad.yaml',
                'lint:xliff theme:/' => 'theme/bad.xlf', 'lint:twig theme:/none' => '"theme:/none" is no file',
            ] as $command => $expected
        ) {
            $run = $release->run('console', ...explode(' ', $command));
            self::assertSame(1, $run->status, $command);
            self::assertStringContainsString($expected, $run->out . $run->err);
        }
    }

    public function testOnlyTheSchemesThatTemplatesMayNameAreLinted(): void
    {
        $release = self::$release->copy(['theme/bad.twig' => '{% if %}', 'config/packages/schemes.yaml' => 'locator: {twig_schemes: [shared]}']);
        self::assertContainsAll(['x.twig', 'over/part.html.twig'], $release->run('console', 'lint:twig', '-v')->ok());
    }

    public function testTheLintCommandsHeedTheirOptionsForOurFiles(): void
    {
        $release = self::$release->copy(['theme/old/deep/bad.twig' => '{% if %}', 'theme/bad.yaml' => 'a: [', 'theme/tag.yaml' => 'a: !own b']);
        $lint = fn (string $command) => $release->run('console', ...explode(' ', $command))->status;
        foreach (['theme/bad.yaml', "$release->tree/theme/bad.yaml", 'theme:/bad.yaml'] as $excluded) {
            self::assertSame([1, 0], [$lint("lint:yaml theme:/ --exclude $excluded"), $lint("lint:yaml theme:/ --parse-tags --exclude $excluded")], $excluded);
        }
        // Symfony 7.1 has added this option, and 6.1 the setting.
        if (str_contains($release->run('console', 'help', 'lint:twig')->ok(), '--excludes')) {
            $commands = ['--excludes=old', 'theme:/ --excludes=deep', 'theme:/old --excludes=theme:/old/deep', 'theme:/ --excludes=ol', 'theme:/old --excludes=old'];
            self::assertSame([0, 0, 0, 1, 1], array_map(fn (string $words) => $lint("lint:twig $words"), $commands));
        }
        if (str_contains($release->run('console', 'config:dump-reference', 'twig')->ok(), 'file_name_pattern')) {
            $release = self::$release->copy(['theme/bad.twig' => '{% if %}', 'theme/bad.tpl' => '{% if %}', 'config/packages/twig.yaml' => 'twig: {file_name_pattern: "*.tpl"}']);
            $output = $release->run('console', 'lint:twig')->out;
            self::assertSame([true, false], [str_contains($output, 'bad.tpl'), str_contains($output, 'bad.twig')]);
        }
    }

    public function testAnApplicationsOwnChainOfLoadersComesBeforeOurs(): void
    {
        $loader = 'services: {own: {class: Twig\Loader\ArrayLoader, arguments: [{acme/blog/note.txt: array}], tags: [twig.loader]}}';
        $output = self::$release->copy(['config/packages/own.yaml' => $loader])->run('public/index.php')->ok();
        self::assertSame(str_replace('text', 'array', self::PAGE), $output);
    }

    public function testAnImportThatWeCannotReachSaysWhy(): void
    {
        $loaded = self::$release->run('eval', 'class_exists(Locator\Companion\Symfony\KernelFileLocator::symfonysName()); boot();')->ok();
        self::assertStringContainsString('was loaded before the container was built', $loaded);

        $extension = 'new class extends DI\Extension\Extension { function getAlias(): string { return "blog"; } function load(array $configs, DI\ContainerBuilder $container): void {'
            . ' (new DI\Loader\YamlFileLoader($container, new \Symfony\Component\Config\FileLocator(__DIR__)))->import("config:/acme/blog/one.yaml"); } }';
        $release = self::$release->copy([
            'src/Blog.php' => '<?php namespace App; use Symfony\Component\DependencyInjection as DI; class Blog extends \Symfony\Component\HttpKernel\Bundle\Bundle {'
                . " function getContainerExtension(): ?DI\\Extension\\ExtensionInterface { return $extension; } }",
            'config/bundles.php' => str_replace('[Symfony', '[App\Blog::class, Symfony', self::FILES['config/bundles.php']),
        ]);
        self::assertStringContainsString('A bundle cannot import "config:/acme/blog/one.yaml" by URI', $release->run('eval', 'boot();')->ok());
    }

    public function testEachKernelInAProcessHasItsOwnStreams(): void
    {
        // The second kernel builds its container after the first one's router has been used.
        $code = <<<'PHP'
            foreach (['prod', 'test'] as $name) {
                $container = boot($name);
                $container->get('router')->getRouteCollection();
                $container->get(Locator\ResourceLocator::class)->addWritablePath('cache', '/', $name, true);
                file_put_contents("cache://$name.log", '');
            }
            echo implode(' ', glob('*/*.log'));
            PHP;
        self::assertSame('prod/prod.log test/test.log', self::$warmed->copy()->run('eval', $code)->ok());
    }

    public function testWithoutTheExtensionItBootsAndAUriSaysWhatIsMissing(): void
    {
        $release = self::$release->copy(self::PLAIN_IMPORTS);
        $warmUp = $release->runWithoutExtension('console', 'cache:warmup');
        self::assertStringContainsString('templates that URIs name needs ext-locator', $warmUp->ok() . $warmUp->err);
        foreach (['debug:router', 'debug:container', 'debug:twig', 'lint:twig', 'lint:container'] as $command) {
            $release->runWithoutExtension('console', $command)->ok();
        }
        $result = fn (string $code) => $release->runWithoutExtension('eval', "\$container = boot(); \$twig = \$container->get('templating'); $code;")->ok();
        self::assertSame("<h1>Hello own</h1>\n", $result('echo $twig->render("hello.html.twig", ["name" => "own"])'));
        self::assertSame('false', $result('echo json_encode($twig->getLoader()->exists("Blog:Post:show.twig"))'));
        foreach (
            [
                '$twig->render("view:/a")' => 'The template "view:/a"', 'touch("cache://a")' => 'The URL "cache://a"',
                '$twig->createTemplate("{% include \'view:/a\' ignore missing %}")->render()' => 'The template "view:/a"',
                '$container->get(Locator\ResourceLocator::class)' => 'The resource locator', '$container->get(App\Reader::class)' => 'The resource locator',
                '$container->get("kernel")->handle(Symfony\Component\HttpFoundation\Request::create("/"), 1, false)' => 'The resource locator',
            ] as $code => $subject
        ) {
            self::assertStringContainsString("$subject needs ext-locator", $result($code), $code);
        }

        // The container of a build stage serves where the extension is.
        self::assertSame(self::PAGE, $release->run('public/index.php')->ok());
        self::assertSame('Locator\ResourceLocator', $release->run('eval', 'echo boot()->get(App\Reader::class)->locator::class;')->ok());
    }

    public function testWithoutTheExtensionAnImportByUriSaysWhatIsMissing(): void
    {
        foreach (array_keys(self::PLAIN_IMPORTS) as $file) {
            $run = self::$release->copy([$file => self::FILES[$file]] + self::PLAIN_IMPORTS)->runWithoutExtension('console', 'debug:router');
            self::assertNotSame(0, $run->status);
            self::assertMatchesRegularExpression('~The import of "config:/acme/blog/\w+" needs ext-locator~', $run->out . $run->err);
        }
    }
}
