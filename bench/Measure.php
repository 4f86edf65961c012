<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Measure\Ratio;
use Locator\Tests\Support\Clock;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** The instruments: interleaved timing, valgrind and strace. */
final class Measure
{
    /** If not, each job that would be timed runs only once, to check its answer. */
    public static bool $takesTimes = true;

    /**
     * Runs every job once a round, starting each round with another one.
     *
     * @param array<string, callable(): float> $jobs Each gives its own time.
     * @return array<string, list<float>>
     */
    public static function interleaved(array $jobs, int $rounds): array
    {
        $samples = array_fill_keys($names = array_keys($jobs), []);
        for ($round = 0; $round < (self::$takesTimes ? $rounds : 1); $round++) {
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

    /**
     * Instructions and system calls per warm request. The instructions are a run of 40 requests less a run of 20,
     * over 20. The calls are the median of the later 20 requests, since two processes differ by a few calls anyway.
     *
     * These tools slow PHP many times over, so looks at the disk would expire that much more often per request than
     * they do in earnest. They are kept from expiring here; the wall times include their renewal.
     *
     * @return array{float, float}
     */
    public static function warmCounts(Contender $contender, string $script): array
    {
        $command = [...$contender->command('PHP_CGI', ['locator.cache_ttl' => -1]), '-q', '-T'];
        [$few, $many] = self::instructions([...$command, '20', $script], [...$command, '40', $script]);
        // php-cgi enters the script's directory once in each request.
        $requests = explode('chdir("' . dirname($script) . '")', self::trace([...$command, '41', $script]));
        count($requests) >= 42 || throw new RuntimeException("The calls of $script cannot be divided into requests.");
        $calls = array_map(static fn (string $log): int => substr_count($log, "\n"), array_slice($requests, -21, 20));

        return [($many - $few) / 20, Ratio::median($calls)];
    }

    /** Instructions per warm request at 50 requests a second: a run of 250 requests less a run of 50, over 200. */
    public static function pacedInstructions(Contender $contender, string $script): float
    {
        $clock = Clock::library();
        $command = [...$contender->command('PHP_CGI', ['extension' => $clock]), '-q', '-T'];
        $count = static fn (): array => self::instructions([...$command, '50', $script], [...$command, '250', $script]);
        [$few, $many] = Process::with(['LD_PRELOAD' => $clock], $count);

        return ($many - $few) / 200;
    }

    /** The instructions of a new FPM worker's first request, which finds the scripts compiled by an earlier worker. */
    public static function firstRequest(Contender $contender, Page $page): int
    {
        $work = new Tree();
        $tool = ['valgrind', '-q', '--tool=callgrind', "--callgrind-out-file=$work/%p"];
        $tool = [...$tool, '--zero-before=php_request_startup', '--dump-after=php_request_shutdown'];
        $request = $page->requestTo($fpm = $contender->fpm($tool), $contender);
        $request();
        $worker = $fpm->replaceWorker();
        // The count of a request is written out after its answer, and so for certain before the next one's.
        self::time($request, 2);
        preg_match('~^totals: (\d+)~m', file_get_contents("$work/$worker.1"), $match);

        return (int) $match[1];
    }

    /**
     * @param list<string> ...$commands
     * @return list<array{int, int}> For each, its instructions and system calls.
     */
    public static function counts(array ...$commands): array
    {
        $calls = static fn (array $command): int => substr_count(self::trace($command), "\n");

        return array_map(null, self::instructions(...$commands), array_map($calls, $commands));
    }

    /**
     * The commands run side by side, which changes no count.
     *
     * @param list<string> ...$commands
     * @return list<int>
     */
    public static function instructions(array ...$commands): array
    {
        [$work, $runs, $counts] = [new Tree(), [], []];
        foreach ($commands as $n => $command) {
            // Preloading as root forks, and only the process that serves is of interest.
            $tool = ['valgrind', '--child-silent-after-fork=yes'];
            $tool = [...$tool, '--tool=cachegrind', '--cache-sim=no', '--cachegrind-out-file=/dev/null'];
            $streams = [1 => ['file', '/dev/null', 'w'], 2 => ['file', "$work/$n", 'w']];
            $runs[] = Process::start([...$tool, ...$command], $streams);
        }
        foreach ($runs as $n => $run) {
            [$status, $log] = [proc_close($run), file_get_contents("$work/$n")];
            $status === 0 && preg_match('~I +refs: +([\d,]+)~', $log, $match) || throw new RuntimeException($log);
            $counts[] = (int) str_replace(',', '', $match[1]);
        }

        return $counts;
    }

    /** @param list<string> $command */
    private static function trace(array $command): string
    {
        $log = new Tree() . '/calls';
        Process::run(['strace', '-o', $log, ...$command])->ok();

        return file_get_contents($log);
    }
}
