<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Tenants;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** `hosts`, `theme_jobs`, a JSON manifest and `locator:publish` in Symfony. */
final class SymfonyTenantsTest extends TestCase
{
    private const SETTINGS = <<<'YAML'
        locator:
            theme: base
            theme_jobs: true
            theme_assets: true
            hosts: {my-acme.com: acme, '*.my-acme.com': acme, shop.my-acme.com: globex}
        framework:
            secret: example
            router: {utf8: true}
            mailer: {dsn: 'null://null'}
            assets: {base_path: /shop, json_manifest_path: '%kernel.project_dir%/public/build/manifest.json', strict_mode: true}
            messenger:
                transports: {table: {dsn: 'table://', retry_strategy: {max_retries: 0}}}
                routing: {App\Job: table, Symfony\Component\Mailer\Messenger\SendEmailMessage: table}
        services:
            _defaults: {autowire: true, public: true}
            App\Table: {tags: [messenger.transport_factory]}
            App\Work:
                tags:
                    - {name: messenger.message_handler, handles: App\Job}
                    - {name: messenger.message_handler, handles: stdClass}
                    - {name: kernel.event_listener, event: Symfony\Component\Mailer\Event\MessageEvent, method: mail, priority: -500}
                    - {name: kernel.event_listener, event: Symfony\Component\Messenger\Event\WorkerMessageFailedEvent, method: fail}
            logger: {class: Psr\Log\NullLogger}
            my.bus: {alias: messenger.default_bus}
            my.mailer: {alias: mailer.mailer}
            my.queue: {alias: messenger.transport.table}
            my.twig: {alias: twig}
        YAML;
    private const WORK = <<<'PHP'
        <?php
        namespace App;

        use Symfony\Component\Messenger;

        class Work
        {
            function __construct(private \Twig\Environment $twig, private \Locator\Companion\Themes $themes, private Messenger\MessageBusInterface $bus) {}

            function __invoke($message)
            {
                echo $this->twig->render('brand.twig');
                if ($message instanceof Job && $message->hasSequel) {
                    $this->themes->with('globex', fn () => $this->bus->dispatch(new \stdClass(), [new Messenger\Stamp\DispatchAfterCurrentBusStamp()]));
                }
            }

            function mail($event) { echo $event->isQueued() ? '' : $event->getMessage()->getTextBody(); }

            function fail($event) { echo $event->getThrowable()->getMessage(); }
        }
        PHP;
    private const TABLE = <<<'PHP'
        <?php
        namespace App;

        use Symfony\Component\Messenger\Bridge\Doctrine\Transport\{Connection, DoctrineTransport};
        use Symfony\Component\Messenger\Transport;

        class Table implements Transport\TransportFactoryInterface
        {
            function supports(string $dsn, array $options): bool { return $dsn === 'table://'; }

            function createTransport(string $dsn, array $options, Transport\Serialization\SerializerInterface $serializer): Transport\TransportInterface
            {
                $database = \Doctrine\DBAL\DriverManager::getConnection(['driver' => 'pdo_sqlite', 'path' => 'queue.sqlite']);

                return new DoctrineTransport(new Connection(Connection::buildConfiguration('doctrine://default'), $database), $serializer);
            }
        }
        PHP;

    private static Tree $app;

    public static function setUpBeforeClass(): void
    {
        $parts = 'Bundle/FrameworkBundle Bundle/TwigBundle Component/Asset Component/Console Component/Mailer Component/Messenger Component/Yaml';
        $load = "<?php foreach (explode(' ', '$parts') as \$part) { require_once getenv('LOCATOR_FRAMEWORKS') ?: \"Symfony/\$part/autoload.php\"; }"
            . ' require_once "Symfony/Component/Messenger/Bridge/Doctrine/autoload.php"; require_once "Doctrine/DBAL/autoload.php"; require "vendor/autoload.php";';
        self::$app = Tenants::install(Tenants::brands('templates', 'brand.twig') + Tenants::brands('templates', 'bundles/TwigBundle/Exception/error404.html.twig') + [
            'config/bundles.php' => SymfonyProductionTest::FILES['config/bundles.php'],
            'config/packages/all.yaml' => self::SETTINGS,
            'config/services.yaml' => '',
            'config/routes.yaml' => 'home: {path: /, controller: Symfony\Bundle\FrameworkBundle\Controller\TemplateController, defaults: {template: brand.twig}}',
            'app/Site.php' => '<?php namespace App; class Site extends \Symfony\Component\HttpKernel\Kernel { use \Symfony\Bundle\FrameworkBundle\Kernel\MicroKernelTrait; }',
            'app/Job.php' => '<?php namespace App; class Job { function __construct(public bool $hasSequel = false) {} }',
            'app/Work.php' => self::WORK,
            'app/Table.php' => self::TABLE,
            'console' => "$load (new Symfony\\Bundle\\FrameworkBundle\\Console\\Application(new App\\Site('prod', false)))->run();",
            'eval' => "$load (\$kernel = new App\\Site('prod', false))->boot(); \$all = \$kernel->getContainer(); \$themes = \$all->get(Locator\\Companion\\Themes::class); eval(\$argv[1]);",
            'public/build/manifest.json' => '{"app.js": "build/app.1.js", "own.js": "build/own.1.js"}',
            'themes/base/asset/logo.svg' => 'base',
            'themes/acme/asset/build/manifest.json' => '{"app.js": "build/app.2.js"}',
            'themes/acme/asset/build/app.2.js' => 'acme',
        ]);
        Tenants::run(self::$app, 'eval', '')->ok();
    }

    public function testTheHostSelectsTheThemeForPagesAndErrors(): void
    {
        $expected = ['My-Acme.com:81/' => 'acme', 'example.org/' => 'base', 'a.my-acme.com/none' => 'acme', 'shop.my-acme.com/none' => 'globex', 'example.org/none' => 'base'];
        // Without this, newer versions make an error page for a terminal.
        $code = '$_SERVER["APP_RUNTIME_MODE"] = "web=1"; foreach (array_slice($argv, 2) as $url) { echo $kernel->handle(Symfony\Component\HttpFoundation\Request::create("http://$url"))->getContent(); }';
        self::assertSame(array_values($expected), Tenants::brandsIn(Tenants::run(self::$app, 'eval', $code, ...array_keys($expected))->ok()));
    }

    public function testAWorkerHandlesEachMessageAndMailUnderItsTheme(): void
    {
        $code = <<<'PHP'
            $all->get('my.queue')->setup();
            foreach (['acme', null] as $theme) {
                $themes->select($theme);
                $all->get('my.bus')->dispatch(new App\Job($theme === 'acme'));
                $all->get('my.mailer')->send((new Symfony\Bridge\Twig\Mime\TemplatedEmail())->from('a@example.com')->to('b@example.com')->textTemplate('brand.twig'));
            }
            $all->get(Locator\ResourceLocator::class)->addTheme('gone', 'themes/acme');
            $themes->with('gone', fn () => $all->get('my.bus')->dispatch(new App\Job()));
            $all->get('my.queue')->send(new Symfony\Component\Messenger\Envelope(new App\Job()));
            PHP;
        self::assertSame('', Tenants::run(self::$app, 'eval', $code)->ok());
        $output = Tenants::run(self::$app, 'console', 'messenger:consume', 'table', '--limit=6', '--time-limit=60', '--quiet')->ok();
        self::assertSame(['acme', 'globex', 'acme', 'own', 'own', 'base'], Tenants::brandsIn($output), $output);
        self::assertStringContainsString('the theme "gone", which no longer exists', $output);
    }

    public function testAStrictManifestOfAThemeWinsAndItsOtherFilesNeedNone(): void
    {
        self::assertContainsAll(['_none: published 0 files', 'acme: published 3 files'], Tenants::run(self::$app, 'console', 'locator:publish')->ok());
        $code = <<<'PHP'
            foreach (['acme', 'globex', null] as $theme) {
                foreach (['"app.js"', '"own.js"', '"logo.svg#a"', '"asset:/logo.svg", "locator"', '"https://example.com/logo.svg"'] as $arguments) {
                    try {
                        echo $themes->with($theme, fn () => $all->get('my.twig')->createTemplate("{{ asset($arguments) }}")->render()), ' ';
                    } catch (Twig\Error\RuntimeError) {
                        echo '- ';
                    }
                }
            }
            PHP;
        [$acme, $base, $elsewhere] = ['v=' . hash('xxh64', 'acme'), 'v=' . hash('xxh64', 'base'), 'https://example.com/logo.svg'];
        self::assertSame([
            "/shop/themes/acme/build/app.2.js?$acme", '-', "/shop/themes/acme/logo.svg?$base#a", "/shop/themes/acme/logo.svg?$base", $elsewhere,
            '/shop/build/app.1.js', '/shop/build/own.1.js', "/shop/themes/globex/logo.svg?$base#a", "/shop/themes/globex/logo.svg?$base", $elsewhere,
            '/shop/build/app.1.js', '/shop/build/own.1.js', '-', '-', $elsewhere,
        ], explode(' ', trim(Tenants::run(self::$app, 'eval', $code)->ok())));
    }
}
