<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\GeneratedProject;
use Locator\Tests\Support\TestCase;
use PHPUnit\Framework\Attributes\DataProvider;

/** Whole projects with the extension and without. `LOCATOR_SEEDS=200` tries more of them. */
final class GeneratedProjectsTest extends TestCase
{
    private const SETTINGS = [
        'production' => ['opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1],
        'development' => ['opcache.revalidate_freq' => 0],
        'without OPcache' => ['opcache.enable' => 0],
    ];

    public static function seeds(): array
    {
        return array_map(fn (int $seed) => [$seed], range(0, (int) (getenv('LOCATOR_SEEDS') ?: 12) - 1));
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testAProgramSeesTheSameOutputFilesAndBacktraces(int $seed): void
    {
        $project = new GeneratedProject($seed);
        foreach (self::SETTINGS as $name => $ini) {
            $ini += ['locator.composer' => 1, 'locator.cache_ttl' => -1, 'error_reporting' => E_ALL];
            [$expected, $actual] = array_map(fn (bool $hasExtension) => $project->replay(new Fpm($ini, 1, $hasExtension)), [false, true]);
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
            self::assertGreaterThan(10, $total('cacheHits'), $name);
            // Where timestamps are checked, a request that compiles several files stops binding.
            $least = self::phpBinds() ? ['production' => 10, 'development' => 0][$name] ?? null : null;
            $least === null ? self::assertSame(0, $total('bound')) : self::assertGreaterThan($least, $total('bound'), $name);
        }
    }
}
