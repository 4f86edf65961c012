<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tree;

/** The instruments: interleaved timing, callgrind and strace. */
final class Measure
{
    /**
     * Runs every job once a round, starting each round with another one.
     *
     * @param array<string, callable(): float> $jobs Each gives its own time.
     * @return array<string, list<float>>
     */
    public static function interleaved(array $jobs, int $rounds): array
    {
        $samples = array_fill_keys($names = array_keys($jobs), []);
        for ($round = 0; $round < $rounds; $round++) {
            foreach ($names as $name) {
                $samples[$name][] = $jobs[$name]();
            }
            $names[] = array_shift($names);
        }

        return $samples;
    }

    /** Seconds per call of $work. */
    public static function time(callable $work, int $times = 1): float
    {
        $start = hrtime(true);
        for ($call = 0; $call < $times; $call++) {
            $work();
        }

        return (hrtime(true) - $start) / 1e9 / $times;
    }

    /** Seconds per warm request, by php-cgi's own clock. */
    public static function warmSeconds(Contender $contender, string $script, int $requests): float
    {
        $run = Process::run([...$contender->command('PHP_CGI'), '-q', '-T', "10,$requests", $script]);
        $run->ok();
        preg_match('~Elapsed time: ([\d.]+)~', $run->err, $match);

        return (float) $match[1] / $requests;
    }

    /** The mean of the nanoseconds that a script prints in each warm request, as seconds. */
    public static function printedSeconds(Contender $contender, string $script, int $requests): float
    {
        $output = Process::run([...$contender->command('PHP_CGI'), '-q', '-T', "10,$requests", $script])->ok();
        preg_match_all('~(\d+) ~', $output, $printed);

        return array_sum(array_slice($printed[1], -$requests)) / $requests / 1e9;
    }

    /**
     * Instructions and system calls per warm request: a run of 30 requests less a run of 10, over 20.
     *
     * These tools slow PHP many times over, so looks at the disk would expire that much more often per request than
     * they do in earnest. They are kept from expiring here; the wall times include their renewal.
     *
     * @return array{float, float}
     */
    public static function warmCounts(Contender $contender, string $script): array
    {
        $command = [...$contender->command('PHP_CGI', ['locator.cache_ttl' => -1]), '-q', '-T'];
        [$few, $many] = [self::counts([...$command, '10', $script]), self::counts([...$command, '30', $script])];

        return [($many[0] - $few[0]) / 20, ($many[1] - $few[1]) / 20];
    }

    /**
     * @param list<string> $command
     * @return array{int, int} Instructions and system calls.
     */
    public static function counts(array $command): array
    {
        $file = new Tree() . '/out';
        $run = Process::run(['valgrind', '--tool=callgrind', "--callgrind-out-file=$file", ...$command]);
        $run->ok();
        preg_match('~Collected : (\d+)~', $run->err, $match);
        Process::run(['strace', '-o', $file, ...$command])->ok();

        return [(int) $match[1], count(file($file))];
    }
}
