<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Measure\Ratio;

/** Prints results as Markdown tables, and keeps score of the targets. */
final class Report
{
    private const HELD = __DIR__ . '/held.json';
    private const MARGIN = 0.02;

    /** @var array<string, float> */
    private array $held;
    /** @var list<list<string>> */
    private array $targets = [];
    /** @var list<string> */
    private array $failures = [];

    /** @param bool $holdsAnew Whether the counts of this run become those that later runs are held to. */
    public function __construct(private readonly bool $holdsAnew)
    {
        $this->held = json_decode(file_get_contents(self::HELD), true, flags: JSON_THROW_ON_ERROR);
    }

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
     * For instructions and system calls, which hardly differ between runs. The run fails if one is more than 2% above
     * its value in held.json, or above a limit that the manual promises.
     */
    public function hold(string $what, float $measured, float $promised = INF): void
    {
        if ($this->holdsAnew) {
            $this->held[$what] = round($measured, 4);
        }
        $held = $this->held[$what] ?? null;
        if ($held === null) {
            $this->failures[] = "held.json lacks \"$what\". Run this part with --hold.";

            return;
        }
        $bound = min(round($held + abs($held) * self::MARGIN, 4), $promised);
        $this->target($what, "≤ $bound", $measured, $measured <= $bound);
        if ($measured > $bound) {
            $this->failures[] = sprintf('%s is %.4f, which is over %s.', $what, $measured, $bound);
        }
    }

    /**
     * Holds the instructions of each contender that has the extension.
     *
     * @param array<string, Contender> $contenders
     * @param array<string, float> $instructions
     */
    public function holdEach(string $what, array $contenders, array $instructions): void
    {
        foreach (array_filter($contenders, static fn (Contender $one): bool => $one->hasExtension) as $name => $one) {
            $share = $instructions[$name] / $instructions[Contender::AUTHORITATIVE];
            $this->hold("$what, $name: instructions ÷ Composer `-a`", $share);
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
        if ($this->holdsAnew) {
            ksort($this->held);
            $flags = JSON_PRETTY_PRINT | JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES;
            file_put_contents(self::HELD, json_encode($this->held, $flags) . "\n");
        }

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
