<?php

declare(strict_types=1);

namespace Locator\Soak;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Mishaps;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** Long runs in real FPM workers. Each prints the figures that docs/reliability.md holds. */
final class WorkerTest extends TestCase
{
    private const FLAT = 1 << 20;

    public function testAWorkerDoesNotGrowHoweverItsRequestsDie(): void
    {
        $site = new Mishaps();
        foreach (Mishaps::all() as $name => [$query, $outcome]) {
            $fpm = new Fpm(Mishaps::INI);
            $fpm->get($site->page);
            [$worker] = $fpm->workers();
            $run = function (int $rounds) use ($site, $fpm, $worker, $query, $outcome, $name): int {
                for ($round = 0; $round < $rounds; $round++) {
                    self::assertMatchesRegularExpression($outcome, $fpm->get($site->page, $query), $name);
                    self::assertSame(Mishaps::HEALTHY, $fpm->get($site->page), $name);
                }
                // PHP gives a chunk of its memory back only after it has answered.
                while (!str_contains(file_get_contents("/proc/$worker/status"), '(sleeping)')) {
                    usleep(200);
                }
                // PHP itself never unmaps the stack of a fiber that a fatal error abandons, so there only the heap counts.
                preg_match('~\[heap\].*?^Rss:\s*(\d+)~ms', file_get_contents("/proc/$worker/smaps"), $heap);

                return $query['how'] === 'abandoned fiber' ? 1024 * (int) $heap[1] : Fpm::residentBytes($worker);
            };
            $growth = -$run(50) + $run(1000);
            fprintf(STDERR, "\n1,000 times %s: the worker grew by %d KiB", $name, $growth / 1024);
            self::assertLessThan(16 << 10, $growth, $name);
        }
    }

    public function testAHundredThousandRequestsWhileReleasesAreSwappedAndFilesDeleted(): void
    {
        $files = ['index.php' => <<<'PHP'
            <?php
            ini_set('open_basedir', dirname(__DIR__));
            $loader = require __DIR__ . '/vendor/autoload.php';
            (new Locator\Autoloader())->addPsr4('Own', dirname(__DIR__) . '/current/own')->register();
            $locator = Locator\ResourceLocator::fromComposer($loader, null, 1);
            $from = fn ($space) => implode(',', array_unique(array_map(fn ($n) => ("$space\\C$n")::FROM, range(1, 10))));
            echo $from('App'), ' ', $from('Own'), ' ', file_get_contents($locator->findResource('view:/acme/app/name'));
            class_exists('App\Missing' . mt_rand());
            PHP];
        [$sites, $fronts] = [[], new Tree()];
        foreach (['a', 'b'] as $project) {
            $sites[$project] = $site = new Tree(['current' => '-> 0']);
            $fronts->write(["$project.php" => "<?php require '$site/' . readlink('$site/current') . '/index.php';"]);
            foreach (range(0, 4) as $release) {
                $files['views/name'] = $name = "$project$release";
                foreach (range(1, 10) as $n) {
                    $files["src/C$n.php"] = $files["spare/C$n.php"] = Tree::declare("App\\C$n", $name);
                    $files["own/C$n.php"] = Tree::declare("Own\\C$n", $name);
                }
                $manifest = ['autoload' => ['psr-4' => ['App\\' => ['src', 'spare']]], 'extra' => ['locator' => ['view' => 'views']]];
                rename(Project::install($manifest, $files)->path, "$site/$release");
            }
        }
        $fpm = new Fpm(['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => 1, 'opcache.revalidate_freq' => 0], 2, true, true);
        $workers = $fpm->workers();

        mt_srand(9);
        for ($sent = 0; $sent < 100_000; $sent += 4) {
            $sent === 5000 && $before = array_map(Fpm::residentBytes(...), $workers);
            $pending = array_map(fn (string $project) => [$project, $fpm->send("$fronts/$project.php")], ['a', 'b', 'a', 'b']);
            // While those four are being served.
            $site = $sites[['a', 'b'][mt_rand(0, 1)]];
            $file = sprintf('%s/%d/%%s/C%d.php', $site, mt_rand(0, 4), mt_rand(1, 10));
            $site->write(['current' => '-> ' . mt_rand(0, 4)]);
            @unlink(sprintf($file, 'src')) || link(sprintf($file, 'spare'), sprintf($file, 'src'));
            foreach ($pending as [$project, $socket]) {
                $page = Fpm::receive($socket);
                preg_match("~^({$project}\d) {$project}\d \\1$~", $page) || self::fail("Request $sent: $page");
            }
        }
        $growth = max(array_map(fn (int $pid, int $was) => Fpm::residentBytes($pid) - $was, $workers, $before));
        fprintf(STDERR, "\n100,000 requests: a worker grew by at most %d KiB\n", $growth / 1024);
        self::assertSame([$workers, ''], [$fpm->workers(), $fpm->log()]);
        self::assertLessThan(self::FLAT, $growth);
    }

    public function testTenMillionDistinctMissingClassesAndUris(): void
    {
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], ['src/' => '', 'index.php' => <<<'PHP'
            <?php
            $locator = Locator\ResourceLocator::fromComposer(require __DIR__ . '/vendor/autoload.php', null, -1)->addPath('v', '/', __DIR__);
            for ($n = $found = 0; $n < $_GET['count']; $n++) {
                $found += class_exists("App\\Missing$n") + $locator->hasResource("v:/missing/$n");
            }
            preg_match('~^RssAnon:\s*(\d+)~m', file_get_contents('/proc/self/status'), $resident);
            echo json_encode([$found, (int) $resident[1]]);
            PHP]);
        $fpm = new Fpm(['locator.composer' => 1, 'locator.cache_ttl' => -1, 'max_execution_time' => 900]);
        ini_set('default_socket_timeout', '900');
        [$few, $many] = array_map(fn (string $count) => json_decode($fpm->get("$app/index.php", ['count' => $count])), ['1', '10000000']);
        fprintf(STDERR, "\nTen million misses of each kind: the worker grew by %d KiB\n", $many[1] - $few[1]);
        self::assertSame(0, $many[0]);
        self::assertLessThan(6 << 10, $many[1] - $few[1]);
    }

    public function testARustPanicAbortsNothing(): void
    {
        $app = Project::install([], ['A.php' => Tree::declare('A', 'served'), '!panic!/B.php' => '', 'index.php' => <<<'PHP'
            <?php
            $composer = require __DIR__ . '/vendor/autoload.php';
            $composer->addClassMap(['A' => __DIR__ . '/A.php', 'B' => __DIR__ . '/!panic!/B.php']);
            (new Locator\Autoloader())->addPsr4('', __DIR__ . '/!panic!')->register();
            $locator = (new Locator\ResourceLocator())->addPath('view', '/', __DIR__)->registerStreamWrapper('view');
            try {
                $locator->findResource('view:/!panic!');
            } catch (Error $error) {
                echo json_encode([$error->getMessage(), class_exists('B'), file_exists('view://!panic!'), A::FROM, file_exists('view://A.php')]);
            }
            PHP]);
        $fpm = new Fpm(['extension' => Process::setting('LOCATOR_FAULTY_SO'), 'locator.composer' => 1], 1, false);
        $workers = $fpm->workers();
        foreach ([1, 2, 3] as $ignored) {
            $expected = ['The locator extension hit a bug; its details went to standard error', false, false, 'served', true];
            self::assertSame($expected, json_decode($fpm->get("$app/index.php")));
        }
        self::assertSame($workers, $fpm->workers());
    }
}
