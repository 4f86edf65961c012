<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Mishaps;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** What one request leaves to the next, in one real FPM worker. */
final class FpmTest extends TestCase
{
    private const INI = ['locator.composer' => 1, 'locator.cache_ttl' => -1];
    private const PAGE = '<?php require __DIR__ . "/vendor/autoload.php"; foreach (str_split($_GET["c"]) as $c) {'
        . ' echo class_exists("App\\\\$c") ? constant("App\\\\$c::FROM") : "-"; }';

    public function testANewClassIsFoundByTheVeryNextRequestAndADeletedOneIsForgotten(): void
    {
        foreach ([[], ['opcache.enable' => 0], ['opcache.validate_permission' => 1, 'opcache.validate_timestamps' => 0]] as $ini) {
            [$app, $fpm] = [self::release('1'), new Fpm($ini + self::INI + ['opcache.revalidate_freq' => 0])];
            self::assertSame('11-', $fpm->get("$app/index.php", ['c' => 'ABC']));
            $app->write(['src/C.php' => Tree::declare('App\C', 'c'), 'more/A.php' => Tree::declare('App\A', 'm')]);
            array_map('unlink', ["$app/src/A.php", "$app/src/B.php"]);
            self::assertSame('m-c', $fpm->get("$app/index.php", ['c' => 'ABC']));
            self::assertSame('', $fpm->log());
        }
    }

    public function testEachRequestSeesOneReleaseAsTheLinkMoves(): void
    {
        [$releases, $fpm] = [[1 => self::release('1'), 2 => self::release('2')], new Fpm(self::INI)];
        $site = new Tree([
            'composer.php' => '<?php require readlink(__DIR__ . "/current") . "/index.php";',
            'plain.php' => '<?php (new Locator\Autoloader())->addPsr4("App", __DIR__ . "/current/src")->register();'
                . ' echo App\A::FROM, $_GET["c"] === "AB" ? App\B::FROM : "";',
        ]);
        foreach ([[1, 'A'], [2, 'AB'], [1, 'AB'], [2, 'A']] as [$number, $classes]) {
            $site->write(['current' => "-> $releases[$number]"]);
            foreach (['composer', 'plain'] as $page) {
                self::assertSame(str_repeat("$number", strlen($classes)), $fpm->get("$site/$page.php", ['c' => $classes]));
            }
        }
    }

    public function testAnotherProjectAtTheSameAddressesAfterAnOpcacheReset(): void
    {
        [$fpm, $reset] = [new Fpm(self::INI), new Tree(['reset.php' => '<?php opcache_reset();'])];
        foreach (['1', '2', '3'] as $name) {
            $app = self::release($name);
            self::assertSame([$name, $name], [$fpm->get("$app/index.php", ['c' => 'A']), $fpm->get("$app/index.php", ['c' => 'A'])]);
            $fpm->get("$reset/reset.php");
        }
    }

    public function testAnOpcacheResetEndsWhatEachWorkerRemembers(): void
    {
        $deploy = new Tree(['reset.php' => '<?php echo (int) opcache_reset();']);
        foreach ([[], ['opcache.restrict_api' => $deploy->path], ['disable_functions' => 'opcache_get_status']] as $ini) {
            $app = self::release('1')->write(['more/C.php' => Tree::declare('App\C', 'old'), 'more/r' => '', 'page.php' => '<?php require "index.php";'
                . ' echo basename(dirname((new Locator\ResourceLocator(null, -1))->addPath("v", "/", ["src", "more"])->findResource("v:/r")));']);
            $fpm = new Fpm($ini + self::INI + ['opcache.validate_timestamps' => 0], 2);
            $pages = fn () => array_unique(array_map(fn () => $fpm->get("$app/page.php", ['c' => 'C']), range(1, 8)));
            self::assertSame(['oldmore'], $pages());
            $app->write(['src/C.php' => Tree::declare('App\C', 'new'), 'src/r' => '']);
            self::assertContains('oldmore', $pages());
            self::assertSame(['1', ['newsrc'], ''], [$fpm->get("$deploy/reset.php"), $pages(), $fpm->log()]);
        }
    }

    /** Composer itself would mix them: OPcache keeps each spelling with the release that it first led to. */
    public function testAStandInSeesOneReleaseThroughALinkInItsMappings(): void
    {
        [$releases, $fpm] = [[1 => self::release('1'), 2 => self::release('2')], new Fpm(self::INI + ['opcache.validate_timestamps' => 0])];
        $site = Project::install(['autoload' => ['psr-4' => ['App\\' => 'current/src']]], ['current' => "-> $releases[1]"]);
        $site->write(['index.php' => self::PAGE . ' clearstatcache(true);']);
        self::assertSame('1', $fpm->get("$site/index.php", ['c' => 'A']));
        $site->write(['current' => "-> $releases[2]"]);
        self::assertSame(['2', '11', '22'], array_map(fn (string $classes) => $fpm->get("$site/index.php", ['c' => $classes]), ['B', 'AB', 'BA']));
    }

    public function testProjectsWithDifferentOpenBasedirNeverSeeEachOthersFiles(): void
    {
        $tree = new Tree(['a/A.php' => Tree::declare('A', 'a'), 'b/A.php' => Tree::declare('A', 'b'), 'a/M.php' => Tree::declare('M')]);
        // The very same mappings, so that only open_basedir tells the two apart.
        $page = "<?php ini_set('open_basedir', __DIR__);"
            . " (new Locator\\Autoloader())->addPsr4('', ['$tree/a', '$tree/b'])->addClassMap(['M' => '$tree/a/M.php'])->register();"
            . " \$locator = (new Locator\\ResourceLocator(null, -1))->addPath('v', '/', ['$tree/a', '$tree/b']);"
            . " echo A::FROM, (int) class_exists('M'), basename(dirname(\$locator->findResource('v:/A.php')));";
        $tree->write(['a/index.php' => $page, 'b/index.php' => $page]);
        $fpm = new Fpm(self::INI);
        self::assertSame(['a1a', 'b0b', 'a1a', 'b0b'], array_map(fn (string $name) => $fpm->get("$tree/$name/index.php"), ['a', 'b', 'a', 'b']));
    }

    public function testStreamWrappersAndLoggersEndWithTheirRequest(): void
    {
        $tree = new Tree(['index.php' => '<?php echo (int) in_array("view", stream_get_wrappers());'
            . ' (new Locator\ResourceLocator())->addPath("view", "/", __DIR__)->registerStreamWrapper("view");'
            . ' echo (int) is_file("view://index.php");']);
        $fpm = new Fpm();
        self::assertSame(['01', '01'], [$fpm->get("$tree/index.php"), $fpm->get("$tree/index.php")]);
    }

    public function testTheSameWorkerServesOnAfterEachWayOfDying(): void
    {
        $site = new Mishaps();
        $fpm = new Fpm(Mishaps::INI);
        $fpm->get($site->page);
        $workers = $fpm->workers();
        $expect = fn (string $text) => self::phpBinds() ? $text : str_replace('3 bound', '0 bound', $text);
        foreach (Mishaps::all() as $name => [$query, $outcome]) {
            self::assertMatchesRegularExpression($expect($outcome), $fpm->get($site->page, $query), $name);
            self::assertSame($expect(Mishaps::HEALTHY), $fpm->get($site->page), $name);
        }
        self::assertSame($workers, $fpm->workers());
    }

    private static function release(string $name): Tree
    {
        $files = ['index.php' => self::PAGE, 'src/A.php' => Tree::declare('App\A', $name), 'src/B.php' => Tree::declare('App\B', $name)];

        return Project::install(['autoload' => ['psr-4' => ['App\\' => ['src', 'more']]]], $files);
    }
}
