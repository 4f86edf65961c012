<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;

/** Laravel's production commands, several applications in one process, and a PHP without the extension. */
final class LaravelProductionTest extends TestCase
{
    private const PAGE = 'own[blog override themed class package linked]';
    public const FILES = [
        'bootstrap/app.php' => <<<'PHP'
            <?php
            require_once dirname(__DIR__) . '/vendor/autoload.php';
            class_exists(Illuminate\Support\Str::class);
            $app = new Illuminate\Foundation\Application(dirname(__DIR__));
            $app->useStoragePath(dirname(__DIR__) . '/var')->useAppPath(dirname(__DIR__) . '/src');
            $app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
            $app->singleton(Illuminate\Contracts\Console\Kernel::class, Illuminate\Foundation\Console\Kernel::class);
            $app->booted(function ($app) {
                $app->register(Illuminate\Queue\QueueServiceProvider::class);
                $app->register(Illuminate\Foundation\Providers\ConsoleSupportServiceProvider::class);
                $app->routesAreCached() ? require $app->getCachedRoutesPath() : Route::view('/', 'page');
            });
            return $app;
            PHP,
        'artisan' => '<?php exit((require "bootstrap/app.php")->make(Illuminate\Contracts\Console\Kernel::class)'
            . '->handle(new Symfony\Component\Console\Input\ArgvInput(), new Symfony\Component\Console\Output\ConsoleOutput()));',
        'public/index.php' => '<?php (require __DIR__ . "/../bootstrap/app.php")->make(Illuminate\Foundation\Http\Kernel::class)'
            . '->handle(Illuminate\Http\Request::create("/"))->sendContent();',
        'eval' => '<?php function boot($project = ".") { $app = require "$project/bootstrap/app.php"; $app->make(Illuminate\Contracts\Console\Kernel::class)->bootstrap(); return $app; }'
            . ' try { eval($argv[1]); } catch (Throwable $thrown) { echo $thrown->getMessage(); }',
        'config/locator.php' => "<?php return ['streams' => ['cache']];",
        'config/session.php' => "<?php return ['driver' => 'array', 'lifetime' => 1, 'encrypt' => false, 'cookie' => 'id'];",
        'config/logging.php' => "<?php return ['default' => 'log', 'channels' => ['log' => ['driver' => 'errorlog'],"
            . " 'deprecations' => ['driver' => 'monolog', 'handler' => Monolog\Handler\NullHandler::class]]];",
        'resources/views/page.blade.php' => "own[@include('view:/acme/blog/page') @include('view://acme/blog/part.blade.php') @include('theme:/a%20b/c%23')"
            . " @include('classpath:/App/view') @include('composer:/acme/blog/misc/view') @include('theme:/link/view')]",
        'over/part.blade.php' => 'override',
        'theme/a b/c#.blade.php' => 'themed',
        'theme/link' => '-> ../.elsewhere',
        '.elsewhere/view.blade.php' => 'linked',
        'src/view.blade.php' => 'class',
        'src/loop' => '-> ..',
    ];

    private static Release $release;

    public static function setUpBeforeClass(): void
    {
        self::$release = Release::install(
            ['view:/acme/blog/' => 'over', 'theme:/' => 'theme', 'cache:/' => ['path' => 'var/own', 'writable' => true]],
            self::FILES,
            ['views/page.blade.php' => 'blog', 'views/part.blade.php' => 'hidden', 'misc/view.blade.php' => 'package', 'misc/other.blade.php' => '<x-absent/>'],
        );
    }

    public function testAWarmedReleaseIsServedAfterItIsMovedAndMadeReadOnly(): void
    {
        $release = self::$release->copy();
        $release->run('artisan', 'view:cache')->ok();
        $release->run('artisan', 'route:cache')->ok();
        self::assertSame(self::PAGE, $release->deployAndServe('public/index.php'));
    }

    public function testEachCommandThatCachesOrClearsLeavesThePageAsItIs(): void
    {
        $release = self::$release->copy();
        $compiled = fn () => glob("$release->tree/var/views/*.php");
        foreach (['config:cache', 'route:cache', 'optimize', 'route:list', 'event:cache', 'view:cache'] as $command) {
            $release->run('artisan', $command)->ok();
        }
        $warmed = $compiled();
        self::assertSame([self::PAGE, $warmed], [$release->run('public/index.php')->ok(), $compiled()]);
        self::assertSame('1', $release->run('eval', 'boot(); echo file_put_contents("cache://a", "a");')->ok());

        // An edit shows even if the file looks older than what was compiled, as after a rollback.
        touch($release->tree->write(['over/part.blade.php' => 'edited']) . '/over/part.blade.php', 1);
        self::assertStringContainsString('blog edited', $release->run('public/index.php')->ok());

        array_map(fn (string $command) => $release->run('artisan', $command)->ok(), ['view:clear', 'config:clear', 'route:clear']);
        self::assertSame([], $compiled());
        self::assertStringContainsString('blog edited', $release->run('public/index.php')->ok());
    }

    public function testViewCacheSeesWhatIsAddedAtRunTimeWhenAnotherCommandCallsIt(): void
    {
        $release = self::$release->copy(['late/a.tpl' => '@shout', 'late/b.txt' => '']);
        $boot = '$app = boot(); $app["blade.compiler"]->directive("shout", fn () => "LATE"); view()->addExtension("tpl", "blade");'
            . ' $app->make(Locator\ResourceLocator::class)->addPath("late", "/x", "late")->addAlias("alias", "/", "late:/");';
        $status = $release->run('eval', $boot . ' $console = $app->make(Illuminate\Contracts\Console\Kernel::class);'
            . ' $console->command("deploy", fn () => $this->callSilent("view:cache")); echo $console->call("deploy");')->ok();
        self::assertSame('0', $status);
        $warmed = glob("$release->tree/var/views/*");
        self::assertSame(['LATE', $warmed], [$release->run('eval', "$boot echo view('alias:/x/a')->render();")->ok(), glob("$release->tree/var/views/*")]);

        $release->tree->write(['theme/bad.blade.php' => '<x-absent/>']);
        $run = $release->run('artisan', 'view:cache');
        self::assertSame(1, $run->status);
        self::assertContainsAll(['theme:/bad.blade.php', 'absent'], $run->out . $run->err);
    }

    public function testANamespaceAtAStreamUrlIsWarmed(): void
    {
        $files = ['config/locator.php' => "<?php return ['streams' => ['theme']];", 'theme/ui/components/a b.blade.php' => 'spaced', 'theme/ui/components/alert.blade.php' => 'alert'];
        $release = self::$release->copy($files + ['resources/views/uses.blade.php' => "<x-ui::alert/>@include('ui::components.a b')"]);
        $boot = '$app = boot(); view()->addNamespace("ui", "theme://ui");';
        self::assertSame('0', $release->run('eval', "$boot echo \$app->make(Illuminate\\Contracts\\Console\\Kernel::class)->call('view:cache');")->ok());
        $warmed = glob("$release->tree/var/views/*");
        self::assertSame(['alertspaced', $warmed], [preg_replace('~\s~', '', $release->run('eval', "$boot echo view('uses')->render();")->ok()), glob("$release->tree/var/views/*")]);
    }

    public function testEachViewKeepsItsOwnContentWithRelativeHashes(): void
    {
        $release = self::$release->copy(['config/view.php' => "<?php return ['paths' => [resource_path('views')], 'compiled' => storage_path('views'), 'relative_hash' => true];"]);
        $release->tree->write(["resources/views/a$release->tree.blade.php" => 'a', "resources/views/b$release->tree.blade.php" => 'b']);
        $release->tree->write(['resources/views/page.blade.php' => "@include('a$release->tree')@include('b$release->tree')"]);
        $release->run('artisan', 'view:cache')->ok();
        self::assertSame('ab', $release->run('public/index.php')->ok());
        self::assertSame('ab', $release->deployAndServe('public/index.php'));
    }

    public function testAMovedReleaseShowsAnEditAndHashesOnlyThere(): void
    {
        $release = self::$release->copy();
        $release->run('artisan', 'view:cache')->ok();
        $code = 'echo boot()["blade.compiler"]::class, " ", view("page")->render();';
        self::assertSame('Illuminate\View\Compilers\BladeCompiler ' . self::PAGE, $release->run('eval', $code)->ok());
        $moved = $release->copy(['over/part.blade.php' => 'edited']);
        $warmed = glob("$moved->tree/var/views/*");
        self::assertStringContainsString('ReleaseCompiler own[blog edited themed', $moved->run('eval', $code)->ok());
        self::assertCount(count($warmed) + 1, glob("$moved->tree/var/views/*"));
    }

    public function testAViewIsOneViewHoweverItsUriIsSpelled(): void
    {
        $code = <<<'PHP'
            boot();
            $names = ['theme:/a%20b/c%23', 'THEME://a%20b/%63%23', 'theme:/a%20b/c%23.blade.php', 'theme:/a%20b/c%23%2Eblade.php'];
            foreach ([...$names, 'theme:/*', 'theme://*.blade.php', 'theme:/a%20b/c%23.css', 'theme:/a.b/c'] as $n => $name) {
                view()->composer($name, function () use ($n) { echo $n; });
                view()->creator($name, function () use ($n) { echo $n; });
            }
            foreach ($names as $name) {
                ob_start();
                $page = view($name)->render();
                echo count_chars($heard = ob_get_clean(), 3), ':', strlen($heard), view()->exists($name) ? ' ' : 'missing';
            }
            PHP;
        self::assertSame(str_repeat('012345:12 ', 4), self::$release->run('eval', $code)->ok());
    }

    public function testWhatARequestMapsUnderOctaneEndsWithIt(): void
    {
        $code = <<<'PHP'
            $app = boot();
            $app->make(Locator\ResourceLocator::class)->addPath('view', '/', 'booted');
            foreach (['red', null] as $theme) {
                Illuminate\Container\Container::setInstance($sandbox = clone $app);
                $app['view']->setContainer($sandbox);
                $app['events']->dispatch('Laravel\Octane\Events\RequestReceived', (object) ['sandbox' => $sandbox]);
                $theme && $sandbox->make(Locator\ResourceLocator::class)->addPath('view', '/', $theme, true)->addWritablePath('cache', '/', $theme, true);
                echo view('view:/page')->render(), (int) is_file('cache://page.blade.php'), ' ';
            }
            PHP;
        self::assertSame('red1 plain0 ', self::$release->copy(['booted/page.blade.php' => 'plain', 'red/page.blade.php' => 'red'])->run('eval', $code)->ok());
    }

    public function testAFactoryThatTakesNoUrisSaysSo(): void
    {
        $provider = fn (string $code) => self::$release->copy([
            'src/Early.php' => "<?php namespace App; class Early extends \\Illuminate\\Support\\ServiceProvider { function register() { $code } }",
            'bootstrap/cache/packages.php' => '<?php return [["providers" => [App\Early::class, Locator\Companion\Laravel\LocatorServiceProvider::class]]];',
        ]);
        $early = $provider('$GLOBALS["held"] = \Illuminate\Support\Facades\View::getFacadeRoot();');
        $code = 'boot(); $held->share("name", "shared"); echo view("hello")->render(), Illuminate\Support\Facades\View::make("view:/acme/blog/page")->render(); $held->make("view:/acme/blog/page");';
        self::assertStringStartsWith("<h1>Hello shared</h1>\nblogThe view [view:.acme.blog.page] is named by a URI", $early->run('eval', $code)->ok());
        $replaced = $provider('$this->app->extend("view", fn ($old) => new class ($old->getEngineResolver(), $old->getFinder(), $old->getDispatcher()) extends \Illuminate\View\Factory {});');
        self::assertContainsAll(['Hello own', 'another package has replaced'], $replaced->run('eval', 'boot(); echo view("hello", ["name" => "own"])->render(); view("view:/acme/blog/page");')->ok());
    }

    public function testADiskAtTheTopOfASchemeWritesNowhereElse(): void
    {
        $disk = fn (string $root) => ['driver' => 'local', 'root' => $root];
        $disks = ['a' => $disk('cache://'), 'b' => $disk('cache:/'), 'c' => $disk('cache://.'), 'd' => $disk('theme://')];
        $release = self::$release->copy(['var/own/' => '', 'config/filesystems.php' => '<?php return ' . var_export(['disks' => $disks], true) . ';']);
        $code = '$disks = boot()["filesystem"]; $disks->build("cache://")->put("built", "x"); foreach (["a", "b", "c", "d"] as $name) { $disks->disk($name)->put("in/$name", "x"); }';
        self::assertStringContainsString('needs "theme" among locator.streams', $release->run('eval', $code)->ok());
        self::assertSame([['a', 'b', 'c'], true, []], [array_map('basename', glob("$release->tree/var/own/in/*")), is_file("$release->tree/var/own/built"), glob("$release->tree/*:")]);
    }

    public function testEachApplicationInAProcessHasItsOwnStreams(): void
    {
        [$release, $other] = [self::$release->copy(), self::$release->copy()];
        $code = <<<PHP
            foreach (['first', 'second'] as \$name) {
                boot()->make(Locator\ResourceLocator::class)->addWritablePath('cache', '/', \$name, true);
                file_put_contents("cache://\$name.txt", '');
            }
            // Composer cannot load two copies of one project, since their autoloaders' classes have one name.
            \$loader = new Composer\Autoload\ClassLoader('$other->tree/vendor');
            \$loader->addPsr4('Locator\\\\Companion\\\\', '$other->tree/vendor/ext-locator/companion/src');
            \$loader->register();
            file_put_contents('$other->tree/vendor/autoload.php', '');
            boot('$other->tree');
            file_put_contents('cache://other.txt', '');
            unlink('config/locator.php');
            boot();
            echo implode(' ', glob('*/*.txt')), ' ', json_encode(in_array('cache', stream_get_wrappers()));
            PHP;
        self::assertSame('first/first.txt second/second.txt false', $release->run('eval', $code)->ok());
        self::assertFileExists("$other->tree/var/own/other.txt");
    }

    public function testWithoutTheExtensionItBootsAndAUriSaysWhatIsMissing(): void
    {
        $release = self::$release->copy();
        foreach (['package:discover', 'optimize', 'list'] as $command) {
            $release->runWithoutExtension('artisan', $command)->ok();
        }
        self::assertStringContainsString('views that URIs name needs ext-locator', $release->runWithoutExtension('artisan', 'view:cache')->ok());
        $result = fn (string $code) => $release->runWithoutExtension('eval', "boot(); $code;")->ok();
        self::assertSame("<h1>Hello own</h1>\n", $result('echo view("hello", ["name" => "own"])->render()'));
        foreach (
            [
                'view("page")->render()' => 'The view [view:/acme/blog/page]', 'view()->exists("theme:/a")' => 'The view [theme:/a]',
                'app(Psr\ResourceLocation\ResourceLocatorInterface::class)' => 'The resource locator',
                'file_put_contents("cache://a", "")' => 'The URL "cache://a"', 'is_file("cache://a")' => 'The URL "cache://a"',
                'mkdir("cache://a")' => 'The URL "cache://a"', 'unlink("cache://a")' => 'The URL "cache://a"', 'opendir("cache://a")' => 'The URL "cache://a"',
            ] as $code => $subject
        ) {
            self::assertStringStartsWith("$subject needs ext-locator", $result($code), $code);
        }
        self::assertSame(self::PAGE, $release->run('public/index.php')->ok());
    }
}
