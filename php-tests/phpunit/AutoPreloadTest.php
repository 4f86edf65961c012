<?php

declare(strict_types=1);

namespace Locator\Tests;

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

    public function testAFirstRequireSucceedsAndASecondFailsAsEver(): void
    {
        $site = new PreloadedSite();
        $site->learn();
        foreach (['__DIR__ . "/../src/B.php"', '"src/B.php"', '"file://" . __DIR__ . "/../src/B.php"'] as $file) {
            self::assertSeen('A B Child', 'src src src', $site->get(after: "(require $file) === 1 || exit('no');"));
        }
        self::assertSeen('A B Child', 'src src src', $site->get(after: 'require_once __DIR__ . "/../src/B.php";'));
        $twice = $site->page(after: str_repeat('require __DIR__ . "/../src/B.php";', 2));
        self::assertMatchesRegularExpression('~Cannot (re)?declare class App.B~', $twice);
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
            [[], '$loader->setUseIncludePath(true);', self::phpBinds() ? 'the first native loader' : 'it needs binding'],
        ];
        foreach ($reasons as [$ini, $before, $reason]) {
            $site = new PreloadedSite([], $ini);
            self::assertSeen('', 'src src src', $site->learn(before: $before));
            $page = $site->page(before: $before, after: 'echo json_encode(Locator\Autoloader::status()); phpinfo(INFO_MODULES);');
            self::assertContainsAll(["\"autoPreload\":false,\"autoPreloadReason\":\"$reason", "no: $reason"], $page);
        }
        $page = (new PreloadedSite())->page(after: 'echo json_encode(Locator\Autoloader::status());');
        self::assertSame(self::phpBinds(), str_contains($page, '"autoPreload":true,"autoPreloadReason":null'));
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
        $fpm = new Fpm(['locator.composer' => 1, 'locator.auto_preload' => 1, 'auto_append_file' => "$count/count.php", 'error_reporting' => E_ALL & ~E_DEPRECATED]);
        foreach (['laravel', 'symfony', 'shop'] as $name) {
            Process::php([$script = RealApp::in('inst') . "/public/$name.php"])->ok();
            $pages = array_map(fn () => explode('|', $fpm->get($script)), range(1, 20));
            self::assertCount(1, array_unique(array_column($pages, 0)), $name);
            self::assertSame([0, self::phpBinds()], [(int) $pages[0][1], $pages[19][1] > 80], $name);
        }
    }
}
