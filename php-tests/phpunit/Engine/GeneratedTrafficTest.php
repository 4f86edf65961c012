<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\GeneratedConflicts;
use Locator\Tests\Support\GeneratedTraffic;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\TestCase;
use PHPUnit\Framework\Attributes\DataProvider;

/** Hundreds of requests with automatic preloading and without the extension. `LOCATOR_SEEDS=200` tries more. */
final class GeneratedTrafficTest extends TestCase
{
    public static function seeds(): array
    {
        return self::firstSeeds(8);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testAProgramGetsTheSameClassesAndFunctionsAndRunsTheSameCode(int $seed): void
    {
        $traffic = new GeneratedTraffic($seed);
        $stacks = ['timestamps' => ['opcache.validate_timestamps' => 1], 'no timestamps' => []] + OtherExtension::stacks();
        foreach ($stacks as $name => $ini) {
            $checks = isset($ini['opcache.validate_timestamps']);
            $ini += ['locator.composer' => 1, 'locator.auto_preload' => 1, 'opcache.protect_memory' => 1, 'error_reporting' => E_ALL];
            $ini += ['opcache.validate_timestamps' => 0, 'opcache.revalidate_freq' => 0];
            [$expected, $actual] = array_map(fn (bool $isOurs) => $traffic->replay(new Fpm($ini, hasExtension: $isOurs), !$checks), [false, true]);
            $preloaded = 0;
            foreach ($expected as $n => $page) {
                self::assertStringEndsWith('preloaded:', $page, "Composer fails request $n");
                [$output, $count] = explode('preloaded:', $actual[$n]) + ['', 0];
                self::assertSame($page, "{$output}preloaded:", "$name, request $n");
                $preloaded += $count;
            }
            $preloads = self::phpBinds() && $name !== 'a hook on autoloading';
            $preloads ? self::assertGreaterThan(200, $preloaded, $name) : self::assertSame(0, $preloaded, $name);
        }
    }

    /**
     * The manual allows one request in the pool to go wrong for a name, which the log then tells of, and it allows a
     * loader's new answer to take locator.cache_ttl.
     *
     * @dataProvider seeds
     */
    #[DataProvider('seeds')]
    public function testARequestGoesWrongOnlyWhereTheLogNamesANewClass(int $seed): void
    {
        $traffic = new GeneratedConflicts($seed);
        touch($log = "$traffic->app/errors");
        $ini = ['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => 1, 'opcache.protect_memory' => 1, 'error_log' => $log];
        [$composer, $ours] = [new Fpm($ini, hasExtension: false), new Fpm($ini)];
        [$logged, $preloaded] = [[], 0];
        foreach ($traffic->requests as $n => ['script' => $script, 'query' => $query, 'event' => $event]) {
            $event === 'new worker' && $ours->replaceWorker();
            $event === 'new answer' && usleep(1_050_000);
            $expected = $composer->get($script, $query);
            self::assertStringNotContainsString('Fatal', $expected, "Composer fails request $n");
            [$output, $count] = explode('preloaded:', $ours->get($script, $query));
            preg_match_all('~locator: (\S+) is no longer preloaded~', file_get_contents($log), $names);
            $names[1] === $logged && self::assertSame($expected, "{$output}preloaded:", "request $n, $query[deed]");
            $query['deed'] || self::assertSame($expected, "{$output}preloaded:", "request $n");
            [$logged, $preloaded] = [$names[1], $preloaded + $count];
        }
        self::assertSame(array_unique($logged), $logged);
        self::assertSame(self::phpBinds(), $preloaded > 1000, "$preloaded classes were preloaded");
    }
}
