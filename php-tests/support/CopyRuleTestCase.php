<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use PHPUnit\Framework\Attributes\DataProvider;

/** Under a theme, a generated application answers as a copy of it does that has the theme's files laid over it. */
abstract class CopyRuleTestCase extends TestCase
{
    public static function seeds(): array
    {
        return self::firstSeeds(static::SEEDS);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testEachAnswerIsThatOfTheCopy(int $seed): void
    {
        $site = new (static::SITE)($seed);
        $requests = $site->requests();
        $expected = [];
        $trees = [];
        foreach ([null, ...array_keys($site->themes)] as $theme) {
            $expected[$theme ?? ''] = $site->run($trees[] = $site->copy($theme), 'cold', $requests);
        }
        $answers = array_merge(...array_values($expected));
        self::assertCount(4 * count($requests), $answers);
        self::assertLessThan(count($answers) / 2, count(array_keys($answers, 'error', true)));

        $trees[] = $themed = $site->themed();
        foreach (['cold', 'warmed', 'debug'] as $mode) {
            $traffic = $site->traffic(count($requests));
            $input = array_map(static fn (array $one): array => [$one[0], $requests[$one[1]]], $traffic);
            $label = static fn (array $request, ?string $answer): string => json_encode($request) . " $answer";
            $wanted = array_map(static fn (array $one): string => $expected[$one[0] ?? ''][$one[1]], $traffic);
            $actual = $site->run($themed, $mode, $input);
            self::assertSame(array_map($label, $input, $wanted), array_map($label, $input, $actual), $mode);
        }
        Tree::remove(...array_map(strval(...), $trees));
    }
}
