<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\PreloadedSite;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** What a separate script sees of all workers. */
final class TotalsTest extends TestCase
{
    private const ASK = '<?php echo json_encode(Locator\Autoloader::status()["totals"]);';

    public function testTheyAreTheSumOfWhatEachRequestCountsAndOutliveAKilledWorker(): void
    {
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], [
            'src/A.php' => Tree::declare('App\A'),
            'src/B.php' => Tree::declare('App\B'),
            'src/C.php' => Tree::declare('App\C'),
            'own/D.php' => Tree::declare('Own\D'),
            'totals.php' => self::ASK,
            // The loader leaves the stack and returns, and a second one is freed before the request ends.
            'index.php' => '<?php $loader = require "vendor/autoload.php"; new App\A(); $loader->unregister(); $loader->register(); new App\B();'
                . ' $own = (new Locator\Autoloader())->addPsr4("Own\\\\", __DIR__ . "/own"); $own->loadClass("Own\\D"); $bound = $own->getStats()["bound"]; unset($own);'
                . ' echo $bound + Locator\Autoloader::fromComposer($loader)->getStats()["bound"];',
            'fatal.php' => '<?php require "vendor/autoload.php"; new App\C(); trigger_error("The end", E_USER_ERROR);',
        ]);
        $fpm = new Fpm(['locator.composer' => 1], 3);
        $bound = array_sum(array_map(Fpm::receive(...), array_map(fn () => $fpm->send("$app/index.php"), range(1, 40))));
        self::assertSame(self::phpBinds(), $bound > 60);
        self::assertStringContainsString('The end', $fpm->get("$app/fatal.php"));
        foreach ($fpm->workers() as $worker) {
            Process::run(['kill', '-KILL', (string) $worker])->ok();
        }
        $expected = ['requests' => 41, 'nativeRequests' => 41, 'loaded' => 121, 'bound' => $bound, 'preloaded' => 0, 'leftOut' => 0];
        self::assertSame($expected, json_decode($fpm->get("$app/totals.php"), true));
        self::assertSame(['requests' => 42] + $expected, json_decode($fpm->get("$app/totals.php"), true));
    }

    public function testTheyCountPreloadedClassesAndWrongGuesses(): void
    {
        $site = new PreloadedSite(['totals.php' => self::ASK, 'info.php' => '<?php phpinfo(INFO_MODULES);']);
        $preloaded = array_sum(array_map(fn () => $site->get()['preloaded'], range(1, 20)));
        $preloaded += $site->get(after: 'require __DIR__ . "/../src/B.php";')['preloaded'];
        $totals = json_decode($site->fpm->get("$site->tree/totals.php"), true);
        self::assertSame([84, $preloaded, (int) self::phpBinds()], [$totals['loaded'] + $totals['preloaded'], $totals['preloaded'], $totals['leftOut']]);
        self::assertStringContainsString("requests 22, nativeRequests 21, loaded $totals[loaded],", $site->fpm->get("$site->tree/info.php"));
    }

    public function testThePreloadScriptIsNoRequest(): void
    {
        $site = new Tree(['totals.php' => self::ASK, 'preload.php' => '<?php class Early {}']);
        $fpm = new Fpm(['opcache.preload' => "$site/preload.php"]);
        self::assertSame(0, json_decode($fpm->get("$site/totals.php"), true)['requests']);
    }
}
