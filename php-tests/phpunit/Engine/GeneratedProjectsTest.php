<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\BuiltInServer;
use Locator\Tests\Support\CommandLine;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\GeneratedProject;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\TestCase;
use PHPUnit\Framework\Attributes\DataProvider;

/** Whole projects with the extension and without. `LOCATOR_SEEDS=200` tries more of them. */
final class GeneratedProjectsTest extends TestCase
{
    private const PRODUCTION = ['opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1];
    /** How PHP runs, its settings, and whether it keeps anything to bind from one request to the next. */
    private const SET_UPS = [
        'production' => [Fpm::class, self::PRODUCTION, true],
        'development' => [Fpm::class, ['opcache.revalidate_freq' => 0], true],
        'without OPcache' => [Fpm::class, ['opcache.enable' => 0], false],
        'php -S' => [BuiltInServer::class, self::PRODUCTION, true],
        'the command line' => [CommandLine::class, self::PRODUCTION, false],
    ];

    public static function seeds(): array
    {
        return self::firstSeeds(12);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testAProgramSeesTheSameOutputFilesAndBacktraces(int $seed): void
    {
        $project = new GeneratedProject($seed);
        $stacks = array_map(fn (array $ini) => [Fpm::class, $ini + self::PRODUCTION, true], OtherExtension::stacks());
        foreach (self::SET_UPS + $stacks as $name => [$sapi, $ini, $binds]) {
            $ini += $project->settings + ['locator.composer' => 1, 'locator.cache_ttl' => -1, 'error_reporting' => E_ALL];
            [$expected, $actual] = array_map(fn (bool $hasExtension) => $project->replay(new $sapi($ini, hasExtension: $hasExtension)), [false, true]);
            $totals = [];
            foreach ($expected as $n => $page) {
                self::assertSame([], array_slice(preg_grep('~Warning|Fatal~', explode("\n", $page)), 0, 1), "$name: Composer fails request $n");
                [$output, $stats] = explode('stats:', $actual[$n]) + ['', '[]'];
                $lines = array_map(null, explode("\n", $page), explode("\n", "{$output}stats:"));
                [$composers, $ours] = current(array_filter($lines, fn (array $pair) => $pair[0] !== $pair[1])) ?: $lines[0];
                self::assertSame($composers, $ours, "$name, request $n");
                $totals[] = json_decode($stats, true);
            }
            $total = fn (string $counter) => array_sum(array_column($totals, $counter));
            self::assertGreaterThan(100, $total('loaded'), $name);
            $sapi === CommandLine::class || self::assertGreaterThan(10, $total('cacheHits'), $name);
            $binds && self::phpBinds() ? self::assertGreaterThan(10, $total('bound'), $name) : self::assertSame(0, $total('bound'), $name);
        }
    }
}
