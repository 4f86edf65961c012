<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\GeneratedTraffic;
use Locator\Tests\Support\TestCase;
use PHPUnit\Framework\Attributes\DataProvider;

/** Hundreds of requests with automatic preloading and without the extension. `LOCATOR_SEEDS=200` tries more. */
final class GeneratedTrafficTest extends TestCase
{
    public static function seeds(): array
    {
        return array_map(fn (int $seed) => [$seed], range(0, (int) (getenv('LOCATOR_SEEDS') ?: 8) - 1));
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testAProgramGetsTheSameClassesAndFunctionsAndRunsTheSameCode(int $seed): void
    {
        $traffic = new GeneratedTraffic($seed);
        foreach ([0, 1] as $checks) {
            $ini = ['locator.composer' => 1, 'locator.auto_preload' => 1, 'opcache.protect_memory' => 1, 'error_reporting' => E_ALL];
            $ini += ['opcache.validate_timestamps' => $checks, 'opcache.revalidate_freq' => 0];
            [$expected, $actual] = array_map(fn (bool $isOurs) => $traffic->replay(new Fpm($ini, hasExtension: $isOurs), !$checks), [false, true]);
            $preloaded = 0;
            foreach ($expected as $n => $page) {
                self::assertStringEndsWith('preloaded:', $page, "Composer fails request $n");
                [$output, $count] = explode('preloaded:', $actual[$n]) + ['', 0];
                self::assertSame($page, "{$output}preloaded:", "opcache.validate_timestamps=$checks, request $n");
                $preloaded += $count;
            }
            self::phpBinds() ? self::assertGreaterThan(200, $preloaded) : self::assertSame(0, $preloaded);
        }
    }
}
