<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\PreloadedSite;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** The rules of automatic preloading, in the order of docs/preloading.md. */
final class AutoPreloadTest extends TestCase
{
    private const PLUGIN = ['plugin/B.php' => '<?php namespace App; class B { const FROM = "plugin"; }'];

    public static function loaders(): array
    {
        return ['the stand-in' => [false], 'Autoloader' => [true]];
    }

    /** Where PHP does not bind, nothing may exist early. */
    private static function assertSeen(string $early, string $from, array $page): void
    {
        self::assertSame([self::phpBinds() ? $early : '', $from], [$page['early'], $page['from']]);
    }

    /** @dataProvider loaders */
    #[DataProvider('loaders')]
    public function testItIsInForceByTheTwentiethRequestAndCountsApart(bool $isOwn): void
    {
        $site = new PreloadedSite(isOwn: $isOwn);
        self::assertSeen('', 'src src src', $site->get());
        self::assertSeen('A B Child', 'src src src', $page = $site->learn());
        self::assertSame(self::phpBinds() ? [4, 0] : [0, 4], [$page['preloaded'], $page['loaded']]);
    }

    /** @dataProvider loaders */
    #[DataProvider('loaders')]
    public function testOnlyWhatThisRequestsLoadersWouldLoadIsDeclared(bool $isOwn): void
    {
        $files = PreloadedSite::release('next') + ['plugin/Extra.php' => Tree::declare('App\Extra', 'plugin')];
        $site = new PreloadedSite($files + self::PLUGIN, isOwn: $isOwn);
        self::assertSeen('A B Extra', 'src plugin plugin', $site->learn('A B Extra', 'loader("plugin");'));
        self::assertSeen('', 'src src', $site->get('A B'));
        self::assertSeen('', 'next next', $site->get('A B', 'loader("plugin")->unregister();', release: 'next'));

        $site = new PreloadedSite($files + self::PLUGIN, isOwn: $isOwn);
        $site->learn();
        self::assertSeen('', 'src plugin', $site->get('A B', '$loader->addPsr4("App\\\\", __DIR__ . "/../plugin", true);'));
        self::assertSeen('', 'src plugin', $site->get('A B', '$loader->addClassMap(["App\B" => __DIR__ . "/../plugin/B.php"]);'));
    }

    /** @dataProvider loaders */
    #[DataProvider('loaders')]
    public function testALargeClassMapThatIsMadeAtRunTimeIsConsultedInEachRequest(bool $isOwn): void
    {
        $site = new PreloadedSite(self::PLUGIN, isOwn: $isOwn);
        $map = fn (string $directory) => '$loader->addClassMap(["App\B" => __DIR__ . "/../' . $directory . '/B.php"]'
            . ' + array_fill_keys(array_map(fn ($n) => "C$n", range(1, 100)), __FILE__));';
        self::assertSeen('A B', 'src src', $site->learn('A B', $map('src')));
        self::assertSeen('A', 'src plugin', $site->get('A B', $map('plugin')));
    }

    public function testALinkThatMovesLeadsToTheOtherRelease(): void
    {
        $site = new PreloadedSite(PreloadedSite::release('next') + ['current' => '-> src'], isOwn: true);
        self::assertSeen('A B Child', 'src src src', $site->learn(release: 'current'));
        $site->tree->write(['current' => '-> next']);
        self::assertSeen('', 'next next next', $site->get(release: 'current'));
    }

    public function testOneEntryScriptPreloadsEachReleaseThatItLeadsTo(): void
    {
        [$one, $two] = [new PreloadedSite(), new PreloadedSite()];
        $front = new Tree(['index.php' => '<?php require "$_GET[site]/index.php";']) . '/index.php';
        foreach ([$one, $two, $one] as $site) {
            $query = ['site' => "$site->tree", 'use' => 'A B Child', 'release' => 'src', 'own' => '0', 'before' => '', 'after' => ''];
            self::assertSeen('A B Child', 'src src src', json_decode(array_map(fn () => $one->fpm->get($front, $query), range(1, 20))[19], true));
        }
    }

    public function testAfterAResetAClassMayComeFromAnotherFile(): void
    {
        $site = new PreloadedSite(PreloadedSite::release('next'));
        $site->learn();
        $site->get(after: 'opcache_reset();');
        self::assertSeen('A B Child', 'next next next', $site->learn(release: 'next'));
    }

    public function testANewOverridingFileIsSeenWhenCachedLookupsEnd(): void
    {
        $before = '$loader->addPsr4("App\\\\", __DIR__ . "/../plugin", true);';
        foreach ([-1, 0, 1] as $ttl) {
            $site = new PreloadedSite(['plugin/' => ''], ['locator.cache_ttl' => $ttl]);
            self::assertSeen('A B', 'src src', $site->learn('A B', $before));
            $site->tree->write(self::PLUGIN);
            $ttl === -1 && $site->get('A', $before, 'Locator\Autoloader::fromComposer($loader)->clearCache();');
            $ttl === 1 && usleep(1_100_000);
            self::assertSeen('A', 'src plugin', $site->get('A B', $before));
        }
    }

    public function testAClassWhoseParentIsAnotherIsLeftToOrdinaryLoading(): void
    {
        $site = new PreloadedSite();
        $site->learn();
        self::assertSeen('A B', 'own src own', $site->get(before: 'namespace App; class A { const FROM = "own"; }'));
    }

    public static function otherOrigins(): array
    {
        return [
            'a second loader' => ['loader("plugin");'],
            'a loader in PHP' => ['spl_autoload_register(fn ($class) => $class === "App\B" && require __DIR__ . "/../plugin/B.php", true, true);'],
            'a mapping' => ['$loader->addPsr4("App\\\\", __DIR__ . "/../plugin", true);'],
            'a relative mapping' => ['$loader->addPsr4("App\\\\", "plugin", true);'],
            'an alias' => ['class Other { const FROM = "plugin"; } class_alias("Other", "App\B");'],
            'a declaration' => ['require __DIR__ . "/../plugin/B.php";'],
            'a guarded declaration' => ['namespace App; if (!class_exists(B::class, false)) { class B { const FROM = "plugin"; } }'],
        ];
    }

    /** @dataProvider otherOrigins */
    #[DataProvider('otherOrigins')]
    public function testANameThatHasComeFromElsewhereStaysOut(string $code): void
    {
        $site = new PreloadedSite(self::PLUGIN);
        $site->get(after: $code);
        self::assertSame(self::phpBinds() ? 3 : 0, $site->learn()['preloaded']);
        self::assertSame('src plugin src', $site->get(after: $code)['from']);
    }

    /** @dataProvider otherOrigins */
    #[DataProvider('otherOrigins')]
    public function testOnlyTheFirstRequestThatWantsItsOwnVersionGoesWithout(string $code): void
    {
        $site = new PreloadedSite(self::PLUGIN);
        self::assertSeen('A B Child', 'src src src', $site->learn());
        self::assertSame(self::phpBinds(), !str_contains($site->page(after: $code), '"src plugin src"'));
        self::assertSame('src plugin src', $site->get(after: $code)['from']);
        self::assertSeen('A Child', 'src src src', $site->learn());
        $site->get(after: 'opcache_reset();');
        $site->learn();
        self::assertSeen('A Child', 'src plugin src', $site->get(after: $code));
    }

    public function testNoCodeWarningOrAutoGlobalIsLost(): void
    {
        $site = new PreloadedSite([
            'src/Code.php' => Tree::declare('App\Code', 'src', '$GLOBALS["ran"] = 1;'),
            'src/Warns.php' => '<?php namespace App; class Warns implements \Countable { const FROM = "src"; function count() {} }',
            'src/Env.php' => '<?php namespace App; class Env { const FROM = "src"; function all() { return $_ENV; } }',
        ]);
        $after = 'set_error_handler(function () { $GLOBALS["warned"] = 1; }); new App\Code(); new App\Warns();'
            . ' $was = isset($GLOBALS["_" . "ENV"]); new App\Env(); !$was && isset($GLOBALS["_" . "ENV"], $ran, $warned) || exit("lost");';
        self::assertSeen('', 'src', $site->learn('First', 'error_reporting(E_ALL);', $after));
    }

    /** What a request does, which prints `wrong` if B was preloaded and that cannot be made good. */
    public static function conflicts(): array
    {
        $file = '__DIR__ . "/../src/B.php"';

        return [
            'a require' => ["(require $file) === 1 || exit('no');"],
            'a relative require' => ['require "src/B.php";'],
            'a require by URL' => ["require 'file://' . $file;"],
            'a look at what a require declares' => ["\$had = get_declared_classes(); require $file; array_diff(get_declared_classes(), \$had) || exit('wrong');"],
            'a look at what a require_once declares' => ["\$had = get_declared_classes(); require_once $file; array_diff(get_declared_classes(), \$had) || exit('wrong');"],
            'an include_once after the class has been used' => ["new App\B(); include_once 'src/B.php';"],
            'a child behind an access guard and a guard' => ['defined("PHP_OS") or die(); if (class_exists("Own", false)) { exit("wrong"); } class Own extends App\B {}'],
            'a child behind a guard' => ['if (class_exists("Own", false)) { exit("wrong"); } class Own extends App\B {}'],
            'a child after a return' => ['register_shutdown_function(fn () => class_exists("Own", false) && print("wrong")); if ($_GET) { return; } class Own extends App\B {}'],
            'an alias' => ['class_alias(App\First::class, App\B::class);'],
        ];
    }

    /** @dataProvider conflicts */
    #[DataProvider('conflicts')]
    public function testAConflictThatIsSeenWhileLearningCostsNothing(string $code): void
    {
        $site = new PreloadedSite();
        $site->get(after: $code);
        self::assertSeen('A Child', 'src src src', $site->learn());
        $site->get(after: $code);
        self::assertSame('', $site->log());
    }

    /** @dataProvider conflicts */
    #[DataProvider('conflicts')]
    public function testAWrongGuessIsLoggedOnceAndNoWorkerRepeatsIt(string $code): void
    {
        $site = new PreloadedSite();
        $site->learn();
        self::assertNotSame('no', $site->page(after: $code));
        self::assertSeen('A Child', 'src', $site->get('A', after: $code));
        $site->fpm->replaceWorker();
        $site->get(after: 'opcache_reset();');
        self::assertSeen('A Child', 'src src src', $site->learn());
        $site->get(after: $code);
        $line = '~App.B is no longer preloaded, because a request to \S+/index.php .*locator.auto_preload_exclude~';
        self::assertSame((int) self::phpBinds(), preg_match_all($line, $site->log()));
    }

    public function testAChildBehindAGuardIsSeenInAFileThatOpcacheDoesNotHold(): void
    {
        $site = new PreloadedSite([], ['opcache.max_file_size' => 20000]);
        $code = 'if (class_exists("Own", false)) { exit("wrong"); } class Own extends App\B {}' . str_repeat(' ', 20000);
        self::assertSeen('A Child', 'src src src', $site->learn(after: $code));
    }

    public function testACacheWarmerMayCompileAPreloadedFile(): void
    {
        $site = new PreloadedSite();
        $site->learn();
        foreach (['__DIR__ . "/../src/B.php"', '"src/Child.php"'] as $file) {
            self::assertSeen('A B Child', 'src', $site->get('A', after: "opcache_compile_file($file) || exit('no');"));
        }
    }

    public function testAWarmerThatComesBeforeTheClassesAreUsedChangesNothing(): void
    {
        $site = new PreloadedSite();
        array_map(fn (int $n) => $site->get($n % 10 ? 'A B Child' : 'First'), range(0, 19));
        $site->get('First', after: 'array_map("opcache_compile_file", ["src/A.php", "src/B.php"]);');
        self::assertSame([self::phpBinds() ? 4 : 0, ''], [$site->get()['preloaded'], $site->log()]);
    }

    public function testAnAccessGuardBeforeAChildIsNoConflict(): void
    {
        $guards = [
            'defined("PHP_OS") or die("Access denied.");',
            'namespace Shop; defined("PHP_OS") || exit; if (!function_exists("strlen")) { exit(1); }',
            'if (!defined("PHP_OS") || PHP_VERSION_ID < 70000) { header("Location: /"); exit; }',
            'if (!defined("PHP_OS")) { throw new Exception("Access denied."); }',
        ];
        $site = new PreloadedSite();
        $site->learn();
        foreach ($guards as $guard) {
            $site->get(after: "$guard class Own extends \App\B {}");
            self::assertSeen('A B Child', 'src src src', $site->get());
        }
        self::assertSame('', $site->log());
    }

    public function testOnlyTheFirstRequestThatRewritesAClassGetsTheOldOne(): void
    {
        $site = new PreloadedSite();
        $site->learn();
        usleep(50_000);
        $site->get(after: 'opcache_invalidate("src/B.php", true);');
        self::assertSeen('A B Child', 'src src src', $site->learn());
        $rewrite = fn (string $from) => 'file_put_contents("src/B.php", ' . var_export(Tree::declare('App\B', $from), true) . '); opcache_invalidate("src/B.php", true);';
        $site->get(after: $rewrite('one'));
        $site->learn();
        self::assertSeen('A Child', 'two', $site->get('B', after: $rewrite('two')));
        self::assertSame((int) self::phpBinds(), preg_match_all('~App.B is no longer preloaded, .* changed its file~', $site->log()));
    }

    public function testRequireOnceSucceedsAndASecondRequireFailsAsEver(): void
    {
        $site = new PreloadedSite();
        $site->learn();
        self::assertSeen('A B Child', 'src src src', $site->get(after: 'require_once __DIR__ . "/../src/B.php";'));
        $twice = $site->page(after: str_repeat('require __DIR__ . "/../src/B.php";', 2));
        self::assertMatchesRegularExpression('~Cannot (re)?declare class App.B~', $twice);
    }

    public function testALoaderInPhpThatStartsToOverrideIsSeenWithinTheTtl(): void
    {
        $site = new PreloadedSite(self::PLUGIN + ['swap' => ''], ['locator.cache_ttl' => 1]);
        $before = 'spl_autoload_register(fn ($class) => $class === file_get_contents("swap") && require "plugin/B.php", true, true);';
        $site->learn(before: $before);
        self::assertSame(self::phpBinds(), $site->get(before: $before)['preloaded'] + $site->get(before: $before)['preloaded'] > 0);
        $site->tree->write(['swap' => 'App\B']);
        usleep(1_100_000);
        self::assertSame(array_fill(0, 5, 'src plugin src'), array_map(fn () => $site->get(before: $before)['from'], range(1, 5)));
    }

    public function testTheSettingKeepsClassesAndTheirDependantsOut(): void
    {
        $site = new PreloadedSite(['src/Sub/C.php' => Tree::declare('App\Sub\C', 'src')], ['locator.auto_preload_exclude' => 'app\b']);
        $exclude = fn (string $names) => "ini_set('locator.auto_preload_exclude', '$names');";
        $use = 'A B Child Sub\C';
        self::assertSeen('A Child Sub\C', 'src src src src', $site->learn($use));
        self::assertSeen('B', 'src src src src', $site->get($use, $exclude('\App\A , App\Sub\\\\')));
        self::assertSeen('A Child Sub\C', 'src src src src', $site->get($use));
        self::assertContainsAll(['locator.auto_preload_exclude takes', '"App\*"'], $site->page($use, $exclude('App\*')));
    }

    public function testTenScriptsThatShareTheirClassesStayPreloadedBesideRareHeavyRequests(): void
    {
        $name = fn (int $n) => "SomeRatherLongClassName$n";
        $namespace = 'Vendor\Package\Component\Subdirectory';
        $files = ['boot.php' => "<?php require 'Composer/Autoload/ClassLoader.php'; \$loader = new Composer\\Autoload\\ClassLoader(); \$loader->addPsr4('$namespace\\\\', __DIR__); \$loader->register();"
            . " foreach ([...range(1, \$_GET['last']), ...range(\$own, \$own + 49)] as \$n) { class_exists('$namespace\\SomeRatherLongClassName' . \$n) || exit('missing'); }"
            . ' echo Locator\Autoloader::fromComposer($loader)->getStats()["preloaded"];'];
        array_map(function (int $n) use (&$files, $name, $namespace) {
            $files["{$name($n)}.php"] = "<?php namespace $namespace; class {$name($n)} {}";
            $n <= 12 && $files["entry$n.php"] = '<?php $own = ' . (3000 + 50 * $n) . '; require "boot.php";';
        }, range(1, 12000));
        [$app, $fpm] = [new Tree($files), new Fpm(['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => -1, 'opcache.max_accelerated_files' => 20000])];
        $counts = [];
        foreach (range(1, 31) as $turn) {
            $counts[] = array_map(fn (int $n) => (int) $fpm->get("$app/entry$n.php", ['last' => '2500']), range(1, 10));
            $turn > 10 && $turn % 2 && $fpm->get("$app/entry" . ($turn % 12 + 1) . '.php', ['last' => '12000']);
        }
        self::assertSame([self::phpBinds() ? 2550 : 0], array_unique(array_merge(...array_slice($counts, 19))));
    }

    public static function waysToSeeAnEdit(): array
    {
        return [
            'an invalidation' => [[], 'opcache_invalidate(__DIR__ . "/../src/A.php", true);'],
            'a reset' => [[], 'opcache_reset();'],
            'timestamps' => [['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 0], ''],
            'timestamps each second' => [['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 1], 'sleep(2);'],
        ];
    }

    /** @dataProvider waysToSeeAnEdit */
    #[DataProvider('waysToSeeAnEdit')]
    public function testAnEditIsSeenAndTheNewClassIsThenPreloaded(array $ini, string $code): void
    {
        $site = new PreloadedSite([], $ini);
        $site->learn();
        $site->tree->write(['src/A.php' => Tree::declare('App\A', 'edited')]);
        touch("$site->tree/src/A.php", time() - 100);
        $code && $site->get(after: $code);
        self::assertSame('edited src edited', $site->get()['from']);
        self::assertSeen('A B Child', 'edited src edited', $site->learn());
    }

    public function testAClassThatFewRequestsUseStaysOut(): void
    {
        $site = new PreloadedSite();
        foreach (range(0, 99) as $n) {
            $page = $site->get($n % 10 ? 'A' : 'A B');
        }
        self::assertSeen('A', 'src', $page);
    }

    public function testALightRouteGetsOnlyTheClassesThatEveryRequestUses(): void
    {
        $site = new PreloadedSite();
        foreach (range(0, 19) as $n) {
            $site->get($n % 10 ? 'A B Child' : 'A');
        }
        $counts = fn (array $page) => [$page['preloaded'], $page['loaded']];
        self::assertSame(self::phpBinds() ? [[2, 0], [4, 0]] : [[0, 2], [0, 4]], [$counts($site->get('A')), $counts($site->get())]);
    }

    public function testItSaysWhyItIsNotAtWork(): void
    {
        $reasons = [
            [['locator.auto_preload' => 0], '', 'locator.auto_preload is off'],
            [['locator.bind' => 0], '', 'it needs binding, but locator.bind'],
            [['opcache.dups_fix' => 1], '', self::phpBinds() ? 'opcache.dups_fix' : 'it needs binding'],
            [[], '$loader->unregister(); spl_autoload_register(fn ($class) => $loader->loadClass($class));', self::phpBinds() ? 'no native loader' : 'it needs binding'],
            [['locator.auto_preload_exclude' => 'App\\'], '', self::phpBinds() ? 'no class that can be bound' : 'it needs binding'],
            [['locator.cache_ttl' => 0], 'spl_autoload_register(fn () => null, true, true);', self::phpBinds() ? 'a loader in PHP' : 'it needs binding'],
            [['locator.cache_size' => '4K'], '', self::phpBinds() ? 'locator.cache_size has no room' : 'it needs binding'],
            [[], '$loader->setUseIncludePath(true);', self::phpBinds() ? 'the first native loader' : 'it needs binding'],
        ];
        foreach ($reasons as [$ini, $before, $reason]) {
            $site = new PreloadedSite([], $ini);
            self::assertSeen('', 'src src src', $site->learn(before: $before));
            $page = $site->page(before: $before, after: 'echo json_encode(Locator\Autoloader::status()); phpinfo(INFO_MODULES);');
            self::assertContainsAll(["\"autoPreload\":false,\"autoPreloadReason\":\"$reason", "no: $reason"], $page);
        }
        [$site, $ask] = [new PreloadedSite(), 'echo json_encode(Locator\Autoloader::status());'];
        self::assertSame(self::phpBinds(), str_contains($site->page(after: $ask), '"autoPreload":false,"autoPreloadReason":"this worker is still learning'));
        $site->learn();
        self::assertSame(self::phpBinds(), str_contains($site->page(after: $ask), '"autoPreload":true,"autoPreloadReason":null'));
    }

    public function testWhatItLearnsStaysWithinTheCacheSize(): void
    {
        $site = new PreloadedSite([], ['locator.cache_size' => '32K']);
        foreach (range(1, 200) as $n) {
            $site->get(before: "\$loader->addPsr4('N$n\\\\', '/nowhere');");
        }
        preg_match('~entries, (\d+) bytes~', $site->page(after: 'phpinfo(INFO_MODULES);'), $match);
        self::assertLessThanOrEqual(32 << 10, (int) $match[1]);
        $site->learn();
        self::assertSeen('A B Child', 'src src src', $site->learn());
    }

    public function testTheRealApplicationGivesTheSamePagesFromOneWorker(): void
    {
        $count = new Tree(['count.php' => '<?php echo "|", Locator\Autoloader::fromComposer(current(Composer\Autoload\ClassLoader::getRegisteredLoaders()))->getStats()["preloaded"];']);
        // A newer PHP finds deprecations in these libraries, and reports them only while it compiles a file.
        $fpm = new Fpm(['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => -1, 'auto_append_file' => "$count/count.php", 'error_reporting' => E_ALL & ~E_DEPRECATED]);
        foreach (['laravel', 'symfony', 'shop'] as $name) {
            Process::php([$script = RealApp::in('inst') . "/public/$name.php"])->ok();
            $pages = array_map(fn () => explode('|', $fpm->get($script)), range(1, 20));
            self::assertCount(1, array_unique(array_column($pages, 0)), $name);
            self::assertSame([0, self::phpBinds()], [(int) $pages[0][1], $pages[19][1] > 80], $name);
        }
    }
}
