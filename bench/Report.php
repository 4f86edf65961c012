<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Measure\Ratio;

/** Prints results as Markdown tables, and keeps score of the targets. */
final class Report
{
    /** @var list<list<string>> */
    private array $targets = [];
    /** @var list<string> */
    private array $failures = [];

    /**
     * @param list<string> $head
     * @param list<list<string>> $rows
     */
    public function table(string $title, array $head, array $rows): void
    {
        echo "### $title\n\n";
        foreach ([$head, array_fill(0, count($head), '---'), ...$rows] as $row) {
            echo '| ', implode(' | ', $row), " |\n";
        }
        echo "\n";
    }

    /**
     * A row for each contender: its median time, its ratio to each baseline, and further columns.
     *
     * @param array<string, list<float>> $samples
     * @param list<string> $baselines
     * @param array<string, array<string, string>> $columns Heading => contender => cell.
     * @param array<string, string> $peers Contender => the one that is its last baseline instead.
     */
    public function times(string $title, array $samples, array $baselines, array $columns = [], array $peers = []): void
    {
        $rows = [];
        foreach ($samples as $name => $times) {
            $bases = [...array_slice($baselines, 0, -1), $peers[$name] ?? end($baselines)];
            $ratios = array_map(static fn (string $base): string => self::spread($samples, $name, $base), $bases);
            isset($peers[$name]) && $ratios[count($ratios) - 1] .= ' of the row above';
            $time = self::duration(Ratio::median($times));
            $rows[] = [$name, ...(Measure::$takesTimes ? [$time, ...$ratios] : []), ...array_column($columns, $name)];
        }
        $headings = array_map(static fn (string $base): string => "÷ $base", $baselines);
        $headings = [...(Measure::$takesTimes ? ['time', ...$headings] : []), ...array_keys($columns)];
        if ($headings !== []) {
            $this->table($title, ['', ...$headings], $rows);
        }
    }

    /**
     * For instructions and system calls, which are the same in each run, so that a miss fails the run.
     *
     * A target that is known to be out of reach still shows as missed. It is `$heldAt` what has been reached, and fails
     * beyond that. docs/performance.md lists each of these with its reason.
     */
    public function countAtMost(string $what, float $measured, float $bound, ?float $heldAt = null): void
    {
        $this->target($what, "≤ $bound" . ($heldAt ? ", held at $heldAt" : ''), $measured, $measured <= $bound);
        if ($measured > ($heldAt ?? $bound)) {
            $this->failures[] = sprintf('%s is %.4f, which is over %s.', $what, $measured, $heldAt ?? $bound);
        }
    }

    /** For times and resident memory, which are noisy, so that a miss is only marked. */
    public function atMost(string $what, float $measured, float $bound): void
    {
        if (Measure::$takesTimes) {
            $this->target($what, "≤ $bound", $measured, $measured <= $bound);
        }
    }

    public function atLeast(string $what, float $measured, float $bound): void
    {
        if (Measure::$takesTimes) {
            $this->target($what, "≥ $bound", $measured, $measured >= $bound);
        }
    }

    /** False if a count has failed. */
    public function printTargets(): bool
    {
        $this->table('Targets', ['', 'target', 'measured', ''], $this->targets);
        echo implode(preg_replace('~.+~', "Failed: \$0\n", $this->failures));

        return $this->failures === [];
    }

    /**
     * The median of the ratios of two contenders' times, each ratio from one round.
     *
     * @param array<string, list<float>> $samples
     */
    public static function ratio(array $samples, string $name, string $base): float
    {
        return Ratio::of($samples[$name], $samples[$base])->value;
    }

    /** @param array<string, list<float>> $samples */
    private static function spread(array $samples, string $name, string $base): string
    {
        $ratio = Ratio::of($samples[$name], $samples[$base]);

        return $name === $base ? '1' : sprintf('%.2f (%.2f–%.2f)', $ratio->value, $ratio->low, $ratio->high);
    }

    private static function duration(float $seconds): string
    {
        [$scale, $unit] = $seconds >= 1 ? [1, 's'] : ($seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs']);

        return sprintf('%.3g %s', $seconds * $scale, $unit);
    }

    private function target(string $what, string $bound, float $measured, bool $isMet): void
    {
        $figure = sprintf(abs($measured) < 100 ? '%.3f' : '%.0f', $measured);
        $this->targets[] = [$what, $bound, $figure, $isMet ? 'met' : '**missed**'];
    }
}
