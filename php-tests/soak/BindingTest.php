<?php

declare(strict_types=1);

namespace Locator\Soak;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Four workers bind the classes of two projects with the same names, while everything changes under them. */
final class BindingTest extends TestCase
{
    private const CLASSES = 12;
    private const PAGE = <<<'PHP'
        <?php
        $loader = require __DIR__ . '/vendor/autoload.php';
        $order = range(1, 12);
        shuffle($order);
        foreach ($order as $n) {
            $seen[$n] = (new ("App\\C$n")())->lineage();
        }
        echo json_encode([$seen, Locator\Autoloader::fromComposer($loader)->getStats(), release()]);
        PHP;
    private const CONTROL = <<<'PHP'
        <?php
        isset($_GET['reset']) && opcache_reset();
        isset($_GET['ballast']) && require __DIR__ . '/ballast.php';
        isset($_GET['invalidate']) && opcache_invalidate($_GET['invalidate'], true);
        echo json_encode(opcache_get_status(false)['opcache_statistics']);
        PHP;

    public static function runs(): array
    {
        $jit = ['opcache.jit_buffer_size' => '16M'];

        $runs = [
            'default settings' => [500_000, []],
            'protected memory' => [50_000, ['opcache.protect_memory' => 1]],
            'tracing JIT' => [50_000, ['opcache.jit' => 'tracing'] + $jit],
            'function JIT' => [50_000, ['opcache.jit' => 'function'] + $jit],
        ];
        foreach ($runs as $name => [$requests, $ini]) {
            $runs["$name, automatic preloading"] = [$requests, $ini + ['locator.auto_preload' => 1]];
        }

        return $runs;
    }

    /** @dataProvider runs */
    #[DataProvider('runs')]
    public function testNoCrashNoWrongClassAndFlatMemory(int $requests, array $ini): void
    {
        $home = new Tree(['control.php' => self::CONTROL, 'ballast.php' => '<?php return ' . var_export(range(1, 20_000), true) . ';']);
        // For each release, the newest version of each class, and the oldest that a request may still be given.
        [$newest, $oldest] = [[], []];
        foreach (['a' => ['-a'], 'b' => []] as $project => $flags) {
            $home->write(["$project.php" => "<?php require '$home/' . readlink('$home/$project') . '/index.php';", $project => "-> {$project}0"]);
            foreach (["{$project}0", "{$project}1"] as $release) {
                $files = ['index.php' => self::PAGE, 'functions.php' => "<?php if (!function_exists('release')) { function release() { return '$release'; } }"];
                foreach (range(1, self::CLASSES) as $n) {
                    $files["src/C$n.php"] = self::source($release, $n, $newest[$release][$n] = $oldest[$release][$n] = 0);
                }
                rename(Project::install(['autoload' => ['psr-4' => ['App\\' => 'src'], 'files' => ['functions.php']]], $files, [], ...$flags)->path, "$home/$release");
            }
        }
        $ini += ['locator.composer' => 1, 'opcache.validate_timestamps' => 0, 'opcache.memory_consumption' => 8, 'opcache.interned_strings_buffer' => 1];
        $fpm = new Fpm($ini, 4, true, true);
        $workers = $fpm->workers();
        $control = fn (array $query) => json_decode($fpm->get("$home/control.php", $query), true);

        mt_srand(11);
        for ($sent = $bound = $preloaded = 0; $sent < $requests; $sent += 4) {
            $sent === $requests / 5 && $before = array_map(Fpm::residentBytes(...), $workers);
            $pending = array_map(fn (string $project) => [$project, $fpm->send("$home/$project.php")], ['a', 'b', 'a', 'b']);
            // While those four are being served.
            [$release, $n, $edited] = [array_rand($newest), mt_rand(1, self::CLASSES), null];
            $event = mt_rand(0, 999);
            if ($event < 10) {
                $home->write(['next.php' => self::source($release, $n, ++$newest[$release][$n])]);
                rename("$home/next.php", $edited = "$home/$release/src/C$n.php");
                $control(['invalidate' => $edited]);
            } elseif ($event < 20) {
                $control(['ballast' => '1', 'invalidate' => "$home/ballast.php"]);
            } elseif ($event < 120) {
                $home->write([$release[0] => "-> $release"]);
            } elseif ($event === 999 && mt_rand(0, 1)) {
                $control(['reset' => '1']);
            }
            foreach ($pending as [$project, $socket]) {
                [$seen, $stats, $functions] = json_decode($page = Fpm::receive($socket), true) ?? self::fail("Request $sent: $page");
                self::isRight($seen, $project, $oldest, $newest) && $functions === $seen[1][1][0] || self::fail("Request $sent: $page");
                $bound += $stats['bound'];
                $preloaded += $stats['preloaded'];
            }
            if ($edited) {
                // OPcache itself keeps the old text if a worker was compiling that during the first invalidation.
                $control(['invalidate' => $edited]);
                $oldest[$release][$n] = $newest[$release][$n];
            }
        }
        $growth = max(array_map(fn (int $pid, int $was) => Fpm::residentBytes($pid) - $was, $workers, $before));
        ['oom_restarts' => $full, 'manual_restarts' => $resets] = $control([]);
        [$bound, $preloaded] = [$bound / $requests / self::CLASSES, $preloaded / $requests / self::CLASSES];
        fprintf(STDERR, "\n%s, %s requests: %d%% bound, %d%% preloaded, %d resets, %d times out of memory, growth at most %d KiB\n", $this->dataName(), number_format($requests), 100 * $bound, 100 * $preloaded, $resets, $full, $growth / 1024);
        self::assertSame([$workers, '', true, true], [$fpm->workers(), $fpm->log(), $full > 0, $resets > 0]);
        self::assertGreaterThan(0.5, isset($ini['locator.auto_preload']) ? $preloaded : $bound);
        self::assertLessThan(1 << 20, $growth);
    }

    public function testTheRealApplicationUnderValgrind(): void
    {
        $report = new Tree(['stats.php' => '<?php foreach (Composer\Autoload\ClassLoader::getRegisteredLoaders() as $loader) { echo "|", json_encode(Locator\Autoloader::fromComposer($loader)->getStats()); }']);
        foreach ([['laravel', 1, 'preloaded'], ['shop', 1, 'bound'], ['symfony', 0, 'bound']] as [$name, $hasOpcache, $counter]) {
            Process::php([$page = RealApp::in('auth') . "/public/$name.php"])->ok();
            $ini = ['locator.composer' => 1, 'locator.auto_preload' => 1, 'opcache.enable' => $hasOpcache, 'pcre.jit' => 0, 'auto_append_file' => "$report/stats.php"];
            // Otherwise the machine's speed decides whether the last request preloads its classes or checks them.
            $ini['locator.cache_ttl'] = -1;
            $command = ['valgrind', '-q', '--error-exitcode=9', Process::setting('PHP_CGI'), ...Process::flags($ini), '-q', '-T', $counter === 'bound' ? '3' : '20', $page];
            $stats = json_decode(substr(strrchr(Process::run($command, null, ['USE_ZEND_ALLOC' => '0'])->ok(), '|'), 1), true);
            self::assertSame((bool) $hasOpcache, $stats[$counter] > 200, $name);
        }
    }

    /** Each class extends the one of half its number, and tells the release and version of itself and its ancestors. */
    private static function source(string $release, int $n, int $version): string
    {
        [$head, $rest] = $n > 1 ? ['extends C' . intdiv($n, 2) . ($n % 3 ? '' : ' implements \Countable'), 'parent::lineage()'] : ['', '[]'];

        return "<?php namespace App; class C$n $head { function count(): int { return 0; } function lineage() { return [$n => ['$release', $version]] + $rest; } }";
    }

    /** All of one release of the right project, in versions that may be served, and each parent the one that was loaded. */
    private static function isRight(array $seen, string $project, array $oldest, array $newest): bool
    {
        $release = $seen[1][1][0];
        foreach (range(1, self::CLASSES) as $n) {
            [$its, $version] = $seen[$n][$n];
            $isAllowed = $its === $release && $version >= $oldest[$release][$n] && $version <= $newest[$release][$n];
            if (!$isAllowed || array_slice($seen[$n], 1, null, true) !== ($seen[intdiv($n, 2)] ?? [])) {
                return false;
            }
        }

        return $release[0] === $project;
    }
}
