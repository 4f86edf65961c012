<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Recording classes, and starting FPM on the script made from that. */
final class PreloadTest extends TestCase
{
    public function testFpmStartsQuietlyOnTheScriptAndServesTheSamePages(): void
    {
        [$app, $work] = [RealApp::copy(), new Tree(['count.php' => '<?php echo count(opcache_get_status()["preload_statistics"]["classes"]);'])];
        $ini = ['locator.composer' => 1, 'log_errors' => 1, 'error_reporting' => E_ALL & ~E_DEPRECATED];
        $pages = fn (Fpm $fpm) => array_map(
            fn (array $page) => $fpm->get("$app/public/$page[0].php", [], ['APP_DEBUG' => $page[1]]),
            [['laravel', '0'], ['symfony', '0'], ['symfony', '1']],
        );
        $before = $pages(new Fpm($ini + ['locator.record_dir' => "$work/recordings"], 2));
        self::assertSame(["<h1>Hello Laravel</h1>\n", "<h1>Hello Symfony</h1>\n", "<h1>Hello Symfony</h1>\n"], $before);

        $work->write(['preload.php' => Process::locator($work->path, 'preload', '--from', 'recordings', '--min-share', '0', '-d', $app)->ok()]);
        $fpm = new Fpm($ini + ['opcache.preload' => "$work/preload.php"]);
        self::assertSame($before, $pages($fpm));
        self::assertGreaterThan(500, (int) $fpm->get("$work/count.php"));
        self::assertSame('', $fpm->log());
    }

    public function testOnlyCommonClassesThatLoseNothingArePreloaded(): void
    {
        $odd = "s'r\$c ?> x";
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => $odd], 'files' => ['functions.php']]], [
            'functions.php' => '<?php const FROM_FILES = 1; function unguarded() {}',
            "$odd/Hot.php" => Tree::declare('App\Hot'),
            "$odd/Rare.php" => Tree::declare('App\Rare'),
            "$odd/Gone.php" => Tree::declare('App\Gone'),
            "$odd/Base.php" => Tree::declare('App\Base'),
            "$odd/Child.php" => '<?php namespace App; class Child extends Base {}',
            "$odd/Effect.php" => Tree::declare('App\Effect', '', 'const EFFECT = 1;'),
            "$odd/Patched.php" => Tree::declare('App\Patched', 'original'),
            'patch.php' => Tree::declare('App\Patched', 'patched'),
            'index.php' => '<?php require __DIR__ . "/vendor/autoload.php"; require __DIR__ . "/patch.php";'
                . ' class_alias(App\Hot::class, "Alias"); new class {}; new App\Effect(); class_exists("App\Gone");'
                . ' is_file(__DIR__ . "/later") || new App\Child(); isset($_GET["rare"]) && new App\Rare();'
                . ' echo FROM_FILES, App\EFFECT, App\Patched::FROM;',
        ]);
        $fpm = new Fpm(['locator.record_dir' => "$app/recordings"]);
        array_map(fn (array $query) => $fpm->get("$app/index.php", $query), [[], [], ['rare' => '1']]);
        unlink("$app/$odd/Gone.php");
        $plan = Process::locator($app->path, 'preload', '--from=recordings', '--format=json')->json();
        self::assertSame([3, ['App\Base', 'App\Child', 'App\Hot']], [$plan['requests'], array_keys($plan['classes'])]);

        // A parent that goes after the script was written.
        rename("$app/$odd/Base.php", "$app/later");
        $app->write(['preload.php' => Process::locator($app->path, 'preload', '--from=recordings')->ok()]);
        $fpm = new Fpm(['opcache.preload' => "$app/preload.php", 'log_errors' => 1, 'locator.record_dir' => "$app/again"]);
        self::assertSame(['11patched', ''], [$fpm->get("$app/index.php"), $fpm->log()]);
        $plan = Process::locator($app->path, 'preload', '--from=again', '--format=json')->json();
        self::assertSame([1, ['App\Hot']], [$plan['requests'], array_keys($plan['classes'])]);
    }

    public static function neighbours(): array
    {
        return [['.', 'plugins/x'], ['plugins/x', '.'], ['plugins/x', 'plugins/y']];
    }

    /** @dataProvider neighbours */
    #[DataProvider('neighbours')]
    public function testAnotherProjectsCopyIsNeverTakenForARelease(string $ours, string $theirs): void
    {
        $site = new Tree(['1/index.php' => "<?php require __DIR__ . '/$ours/vendor/autoload.php'; require __DIR__ . '/$theirs/vendor/autoload.php'; new Lib\\Log(); new Lib\\Only();"]);
        foreach ([$ours, $theirs] as $directory) {
            $site->write([
                "1/$directory/composer.json" => '{"autoload": {"psr-4": {"Lib\\\\": "vendor/lib"}}}',
                "1/$directory/vendor/lib/Log.php" => Tree::declare('Lib\Log', $directory),
                "1/$ours/vendor/lib/Only.php" => Tree::declare('Lib\Only'),
            ]);
            Process::composer("$site/1/$directory", 'dump-autoload')->ok();
        }
        Process::php(["$site/1/index.php"], ['locator.record_dir' => "$site/recordings"])->ok();
        $classes = fn (string $release) => array_keys(Process::locator("$site/$release/$ours", 'preload', "--from=$site/recordings", '--format=json')->json()['classes']);
        self::assertSame(['Lib\Only'], $classes('1'));

        rename("$site/1", "$site/2");
        Process::php(["$site/2/index.php"], ['locator.record_dir' => "$site/recordings"])->ok();
        rename("$site/2", "$site/3");
        self::assertSame(['Lib\Only'], $classes('3'));

        // The same as a worker sums it up.
        $counts = array_count_values(array_merge(...array_map(fn (string $line) => array_slice(explode("\t1 ", $line), 1), file("$site/recordings/classes-0.rec", FILE_IGNORE_NEW_LINES))));
        $body = implode("\t", [2, ...array_map(fn (string $entry) => "$counts[$entry] $entry", array_keys($counts))]);
        $site->write(['recordings/classes-0.rec' => sprintf("locator-recording 1\n%08x %s\n", crc32($body), $body)]);
        self::assertSame(['Lib\Only'], $classes('3'));
    }

    public function testAWrittenScriptMovesWithItsReleaseAndSaysWhenThatHasGone(): void
    {
        $site = new Tree([
            '1/app/composer.json' => '{"autoload": {"psr-4": {"App\\\\": "src", "Lib\\\\": "../lib"}}}',
            '1/app/src/A.php' => Tree::declare('App\A'), '1/lib/B.php' => Tree::declare('Lib\B'), '1/app/var/preload.php' => 'old',
            '1/app/index.php' => '<?php require __DIR__ . "/vendor/autoload.php"; new App\A(); new Lib\B();',
        ]);
        Process::composer("$site/1/app", 'dump-autoload')->ok();
        Process::php(["$site/1/app/index.php"], ['locator.record_dir' => "$site/recordings"])->ok();
        rename("$site/1", "$site/2");
        $reader = fopen("$site/2/app/var/preload.php", 'r');
        Process::locator("$site/2/app", 'preload', "--from=$site/recordings", '--output=var/preload.php')->ok();
        self::assertSame(['old', ['.', '..', 'preload.php']], [fread($reader, 9), scandir("$site/2/app/var")]);

        rename("$site/2", "$site/3");
        $site->write(['list.php' => '<?php echo implode(" ", opcache_get_status()["preload_statistics"]["scripts"]);', 'a/b/' => '']);
        $fpm = new Fpm(['opcache.preload' => "$site/3/app/var/preload.php", 'log_errors' => 1]);
        self::assertContainsAll(["$site/3/app/src/A.php", "$site/3/lib/B.php"], $fpm->get("$site/list.php"));
        self::assertSame('', $fpm->log());

        rename("$site/3/app/var/preload.php", "$site/a/b/preload.php");
        $fpm = new Fpm(['opcache.preload' => "$site/a/b/preload.php", 'log_errors' => 1]);
        self::assertSame("$site/a/b/preload.php", $fpm->get("$site/list.php"));
        self::assertStringContainsString('its project is gone', $fpm->log());
    }

    public function testAHandWrittenPreloadScriptMayAutoload(): void
    {
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], [
            'src/A.php' => Tree::declare('App\A'),
            'src/B.php' => '<?php namespace App; class B extends A {}',
            'src/C.php' => Tree::declare('App\C'),
            'preload.php' => '<?php Locator\Autoloader::fromComposer(require __DIR__ . "/vendor/autoload.php"); new App\B();',
            'index.php' => '<?php echo (int) class_exists("App\B", false); require __DIR__ . "/vendor/autoload.php"; echo (int) class_exists("App\C");',
        ]);
        $fpm = new Fpm(['locator.composer' => 1, 'opcache.preload' => "$app/preload.php"]);
        self::assertSame(['11', '11', ''], [$fpm->get("$app/index.php"), $fpm->get("$app/index.php"), $fpm->log()]);
    }

    public function testConcurrentWorkersCountEveryRequest(): void
    {
        $app = Project::install([], ['index.php' => '<?php class A {}']);
        $fpm = new Fpm(['locator.record_dir' => "$app/recordings"], 4);
        for ($batch = 0; $batch < 50; $batch++) {
            array_map(Fpm::receive(...), array_map(fn () => $fpm->send("$app/index.php"), range(1, 4)));
        }
        self::assertSame(200, Process::locator($app->path, 'preload', '--from=recordings', '--format=json')->json()['requests']);
    }

    public function testARecordingThatCannotBeWrittenHarmsNoRequest(): void
    {
        $tree = new Tree(['index.php' => '<?php class A {} echo "served";', 'file' => '', 'victim' => 'kept']);
        $tree->write(array_fill_keys(array_map(fn (int $n) => "linked/classes-$n.rec", range(0, 7)), '-> ../victim'));
        foreach (['file' => 'unlimited', 'linked' => 'unlimited', 'full' => '0'] as $directory => $limit) {
            $php = escapeshellarg(PHP_BINARY) . " -d locator.record_dir=$tree/$directory $tree/index.php";
            self::assertSame('served0', trim(Process::run(['sh', '-c', "(ulimit -f $limit; $php 2>&1; echo \$?) | cat"])->ok()));
        }
        self::assertStringEqualsFile("$tree/victim", 'kept');
    }

    /** Written by hand as docs/preloading.md describes it, so that a change to the writer cannot hide one to the format. */
    public function testItReadsVersion1AndPassesOverIncompleteLines(): void
    {
        $line = fn (string $body) => sprintf("\n%08x %s\n", crc32($body), $body);
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'my src']]], ['my src/A.php' => Tree::declare('App\A')]);
        $hostile = "1\t1 App\\X');exit;// /x.php";
        $app->write(['r/a.rec' => "locator-recording 1\n" . $line("9\t9 App\\A /old/release/my%20src/A.php") . substr($line('5'), 0, 7) . $line($hostile)]);
        $plan = Process::locator($app->path, 'preload', '--from=r', '--min-share=0', '--format=json')->json();
        self::assertSame([10, 1, ['App\A' => 'my src/A.php']], [$plan['requests'], $plan['damaged'], $plan['classes']]);

        $app->write(['r/b.rec' => "locator-recording 2\n"]);
        $refused = Process::locator($app->path, 'preload', '--from=r');
        self::assertSame([1, ''], [$refused->status, $refused->out]);
        self::assertStringContainsString('b.rec, line 1', $refused->err);
    }
}
