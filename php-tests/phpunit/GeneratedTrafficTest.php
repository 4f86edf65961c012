<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\GeneratedTraffic;
use Locator\Tests\Support\OtherExtension;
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
}
