<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tenants;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** `hosts`, `theme:NAME`, `theme_jobs`, `@vite` and `locator:publish` in Laravel. */
final class LaravelTenantsTest extends TestCase
{
    private const APP = <<<'PHP'
        <?php
        require_once getenv('LOCATOR_FRAMEWORKS') ?: 'Illuminate/autoload.php';
        require_once 'vendor/autoload.php';
        $app = new Illuminate\Foundation\Application(getcwd());
        $app->useStoragePath(getcwd());
        $app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
        $app->singleton(Illuminate\Contracts\Console\Kernel::class, Illuminate\Foundation\Console\Kernel::class);
        $app->singleton(Illuminate\Contracts\Http\Kernel::class, fn ($app) => new class ($app, $app['router']) extends Illuminate\Foundation\Http\Kernel {
            protected $middleware = [App\TrustProxies::class, App\Closed::class];
        });
        $app->booted(function ($app) {
            $app->make(Locator\ResourceLocator::class)->addTheme('late.example', 'themes/acme');
            $app['router']->get('/', fn () => view('brand'));
            $app['router']->get('/globex', fn () => view('brand'))->middleware('theme:globex');
        });
        return $app;
        PHP;
    private const SETTINGS = [
        'theme' => 'base', 'theme_jobs' => true, 'theme_assets' => true,
        'hosts' => ['*.com' => null, 'Shop.Acme.com:8080' => 'globex', '*.acme.com' => 'acme', 'acme.com' => 'acme', '*.eu.acme.com' => 'globex'],
    ];

    private static Tree $app;

    public static function setUpBeforeClass(): void
    {
        $providers = preg_replace('~.+~', 'Illuminate\\\\$0\\\\$0ServiceProvider', ['Bus', 'Cache', 'Database', 'Filesystem', 'Mail', 'Queue', 'Translation', 'View']);
        $providers = [...$providers, 'Illuminate\Notifications\NotificationServiceProvider', 'Illuminate\Foundation\Providers\FoundationServiceProvider', 'Illuminate\Foundation\Providers\ConsoleSupportServiceProvider'];
        self::$app = Tenants::install(self::config([
            'app' => ['name' => 'Shop', 'env' => 'production', 'url' => 'http://localhost', 'timezone' => 'UTC', 'locale' => 'en', 'fallback_locale' => 'en', 'providers' => $providers],
            'cache' => ['default' => 'array', 'stores' => ['array' => ['driver' => 'array']]],
            'database' => ['default' => 'file', 'connections' => ['file' => ['driver' => 'sqlite', 'database' => 'queue.sqlite']]],
            'locator' => self::SETTINGS,
            'logging' => ['default' => 'log', 'channels' => ['log' => ['driver' => 'errorlog'], 'deprecations' => ['driver' => 'monolog', 'handler' => 'Monolog\Handler\NullHandler']]],
            'mail' => ['default' => 'log', 'mailers' => ['log' => ['transport' => 'log']], 'from' => ['address' => 'a@example.com', 'name' => 'A']],
            'queue' => ['default' => 'table', 'failed' => ['driver' => 'null'], 'connections' => ['sync' => ['driver' => 'sync'], 'table' => ['driver' => 'database', 'table' => 'jobs', 'queue' => 'default']]],
        ]) + Tenants::brands('resources/views', 'brand.blade.php') + Tenants::brands('resources/views', 'errors/404.blade.php') + [
            'config/view.php' => '<?php return ["paths" => [resource_path("views")], "compiled" => base_path("compiled")];',
            'compiled/' => '', 'bootstrap/cache/' => '', 'queue.sqlite' => '', 'bootstrap/app.php' => self::APP,
            'artisan' => LaravelProductionTest::FILES['artisan'],
            'eval' => LaravelProductionTest::FILES['eval'],
            'app/TrustProxies.php' => '<?php namespace App; class TrustProxies { function handle($request, $next) { $request::setTrustedProxies(["127.0.0.1"], $request::HEADER_X_FORWARDED_HOST); return $next($request); } }',
            'app/Closed.php' => '<?php namespace App; class Closed { function handle($request, $next) { return $request->is("closed") ? abort(404) : $next($request); } }',
            'app/Job.php' => '<?php namespace App; class Job implements \Illuminate\Contracts\Queue\ShouldQueue { use \Illuminate\Bus\Queueable;'
                . ' function handle(\Locator\Companion\Themes $themes) { error_log(view("brand")); $themes->select("globex"); } }',
            'app/Letter.php' => '<?php namespace App; class Letter extends \Illuminate\Mail\Mailable { function build() { return $this->text("brand"); } }',
            'app/Notice.php' => '<?php namespace App; use Illuminate\Notifications as N; class Notice extends N\Notification implements \Illuminate\Contracts\Queue\ShouldQueue { use \Illuminate\Bus\Queueable;'
                . ' function via() { return ["mail"]; } function toMail() { return (new N\Messages\MailMessage())->view("brand"); } }',
        ]);
    }

    public function testTheHostSelectsTheThemeForPagesAndErrorsAndARouteMayChangeIt(): void
    {
        $expected = [
            'acme.com/' => 'acme', 'WWW.acme.com:81/' => 'acme', 'a.b.acme.com./' => 'acme', 'shop.acme.com/' => 'globex', 'x.eu.acme.com/' => 'globex', 'notacme.com/' => 'own',
            'example.org/' => 'base', 'acme.com/none' => 'acme', 'acme.com/closed' => 'acme', 'acme.com/globex' => 'globex', 'example.net/' => 'base',
            'inner/closed?for=acme.com' => 'acme', 'inner.acme.com/?for=shop.acme.com' => 'globex', 'inner.acme.com/?for=example.org' => 'base',
        ];
        $code = '$kernel = (require "bootstrap/app.php")->make(Illuminate\Contracts\Http\Kernel::class); foreach (array_slice($argv, 2) as $url) {'
            . ' $request = Illuminate\Http\Request::create("http://$url"); $request::setTrustedProxies([], 0);'
            . ' $request->has("for") && $request->headers->set("X-Forwarded-Host", $request->query("for"));'
            . ' echo ($response = $kernel->handle($request))->getContent(); $kernel->terminate($request, $response); }';
        $output = Tenants::run(self::$app, 'eval', $code, ...array_keys($expected))->ok();
        self::assertSame(array_values($expected), Tenants::brandsIn($output), $output);
    }

    public function testTheManualsRecipeGivesEachTenantItsSettings(): void
    {
        preg_match("~^## From an application.*?^## ~ms", file_get_contents(Process::ROOT . '/docs/themes.md'), $section);
        preg_match_all('~`([^`]+)`:\n\n```text\n(.*?)^```~ms', $section[0], $shown);
        $app = self::$app->copy()->write(array_combine($shown[1], $shown[2]));
        unlink("$app/themes/acme/view/brand.blade.php");
        $code = 'echo (require "bootstrap/app.php")->make(Illuminate\Contracts\Http\Kernel::class)->handle(Illuminate\Http\Request::create($argv[2]))->getContent();';
        $page = fn (string $url) => trim(Tenants::run($app, 'eval', $code, $url)->ok());
        self::assertSame(['Acme, prices in EUR', 'Shop, prices in EUR'], [$page('http://www.acme.com/'), $page('http://example.org/')]);
    }

    public function testAWorkerRunsEachJobMailAndNotificationUnderItsTheme(): void
    {
        $app = self::$app->copy();
        $code = <<<'PHP'
            $themes = boot()->make(Locator\Companion\Themes::class);
            app('db')->statement('create table jobs (id integer primary key, queue, payload, attempts int, reserved_at int, available_at int, created_at int)');
            foreach (['acme', null, 'globex'] as $theme) {
                $themes->select($theme);
                dispatch(new App\Job());
                app('mailer')->to('b@example.com')->queue(new App\Letter());
                Illuminate\Support\Facades\Notification::route('mail', 'b@example.com')->notify(new App\Notice());
            }
            $themes->select('acme');
            dispatch(new App\Job())->onConnection('sync');
            error_log(view('brand'));
            app(Locator\ResourceLocator::class)->addTheme('gone', 'themes/acme');
            $themes->select('gone');
            dispatch(new App\Job());
            Illuminate\Queue\Queue::createPayloadUsing(null);
            dispatch(new App\Job());
            PHP;
        $request = Tenants::run($app, 'eval', $code);
        self::assertSame(['', ['acme', 'acme']], [$request->ok(), Tenants::brandsIn($request->err)]);

        $worker = Tenants::run($app, 'artisan', 'queue:work', '--stop-when-empty', '--sleep=0');
        $worker->ok();
        self::assertSame(['acme', 'acme', 'acme', 'own', 'own', 'own', 'globex', 'globex', 'globex', 'base'], Tenants::brandsIn($worker->err), $worker->err);
        self::assertStringContainsString('the theme "gone", which no longer exists', $worker->err);
    }

    public function testWithoutTheKeysLaravelKeepsItsOwnObjectsAndPayloads(): void
    {
        $app = self::$app->copy()->write(self::config(['locator' => ['theme' => 'acme']]) + ['themes/acme/asset/logo.svg' => '']);
        $code = 'boot(); echo url()::class, " ", asset("logo.svg"); app("queue")->before(fn ($event) => print(preg_match("~theme~", $event->job->getRawBody())));'
            . ' dispatch(new App\Job())->onConnection("sync");';
        self::assertSame('Illuminate\Routing\UrlGenerator http://localhost/logo.svg0', Tenants::run($app, 'eval', $code)->ok());
    }

    public function testOneCommandPublishesEveryTheme(): void
    {
        $app = self::$app->copy()->write(['themes/acme/asset/logo.svg' => 'acme']);
        self::assertContainsAll(['acme: published 1 file', 'globex: published 0 files'], Tenants::run($app, 'artisan', 'locator:publish')->ok());
        self::assertSame(['_none', 'acme', 'base', 'globex', 'late.example'], array_map('basename', glob("$app/public/themes/*")));

        $run = Tenants::run($app, 'artisan', 'locator:publish', '--copy', 'nope', 'acme');
        self::assertSame([1, false], [$run->status, is_link("$app/public/themes/acme/logo.svg")]);
        self::assertStringContainsString('nope: Invalid theme "nope"', $run->out);
    }

    public function testViteTakesTheBuildOfTheThemeOrItsParentOrTheApplication(): void
    {
        $app = self::$app->copy();
        $vite = trim(Process::run([Process::ROOT . '/tools/fetch-vite'])->ok());
        foreach (['own' => 'public/build', 'base' => 'themes/base/asset/build', 'acme' => 'themes/acme/asset/build'] as $brand => $directory) {
            $source = new Tree([
                'app.js' => "import './app.css'; export const brand = '[$brand]'; console.log('entry'); import('./lazy.js');",
                'lazy.js' => "import {brand} from './app.js'; console.log(brand);",
                'app.css' => 'body { background: url(./back.png); }',
                'back.png' => $brand,
                'vite.config.mjs' => "export default {base: './', build: {manifest: 'manifest.json', outDir: '$app/$directory', assetsInlineLimit: 0, modulePreload: false, rollupOptions: {input: 'app.js'}}};",
            ]);
            Process::run(['node', $vite, 'build'], "$source")->ok();
        }
        $app->write(['resources/views/page.blade.php' => "@vite('app.js')", 'package.json' => '{"type": "module"}']);
        // Laravel 8 has no support for Vite.
        $frameworks = getenv('LOCATOR_FRAMEWORKS') ?: trim(Process::run([Process::ROOT . '/tools/fetch-frameworks', 'trixie'])->ok());
        $run = fn (string ...$arguments) => Process::with(['LOCATOR_FRAMEWORKS' => $frameworks], fn () => Tenants::run($app, ...$arguments)->ok());
        $run('artisan', 'locator:publish', '--copy');
        $code = '$themes = boot()->make(Locator\Companion\Themes::class); foreach (["acme", "globex", null] as $theme) { $themes->select($theme); echo view("page"), "\n"; }';
        foreach (array_map(null, explode("\n", trim($run('eval', $code))), ['acme', 'base', 'own']) as [$tags, $brand]) {
            self::assertSame(1, preg_match('~"stylesheet" href="http://localhost([^"]+)".*"module" src="http://localhost([^"]+)"~', $tags, $urls), $tags);
            preg_match('~url\((.+?)\)~', file_get_contents("$app/public$urls[1]"), $image);
            self::assertStringEqualsFile(dirname("$app/public$urls[1]") . "/$image[1]", $brand);
            // With a query in its address, the entry would run a second time for the module that imports it.
            self::assertSame("entry\n[$brand]\n", Process::run(['node', '-e', "import('file://$app/public$urls[2]')"])->ok());
        }
    }

    private static function config(array $files): array
    {
        $code = array_map(fn (array $settings) => '<?php return ' . var_export($settings, true) . ';', $files);

        return array_combine(preg_replace('~.+~', 'config/$0.php', array_keys($files)), $code);
    }
}
