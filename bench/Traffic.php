<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\SystemCalls;
use Locator\Tests\Support\Tree;

/** The Laravel page on workers that are idle, new, or have just had OPcache reset. */
final class Traffic
{
    public function __construct(private readonly Report $report)
    {
    }

    public function calls(): void
    {
        $setups = [];
        foreach (['inst' => 'as installed', 'opti' => '`-o`', 'auth' => '`-a`'] as $mode => $name) {
            [$page, $ini] = [RealApp::in($mode) . '/public/laravel.php', ['opcache.validate_timestamps' => 0]];
            $setups["Composer $name"] = [$page, $ini, false];
            $setups["locator, $name"] = [$page, $ini + ['locator.composer' => 1], true];
        }
        $counts = SystemCalls::of($setups);
        $row = static fn (string $name): array => [$name, ...array_map('strval', array_column($counts, $name))];
        $rows = array_map($row, array_keys($setups));
        $this->report->table('The Laravel page: system calls a request', ['', ...array_keys($counts)], $rows);
        foreach ($counts as $traffic => $calls) {
            $most = max(array_map(static fn (array $pair): int => $pair[1] - $pair[0], array_chunk($calls, 2)));
            $this->report->hold("system calls over Composer's, $traffic", $most);
        }
    }

    /** With default settings and real pauses: a run of seven requests less a run of three. */
    public function idle(): void
    {
        [$commands, $pause] = [[], new Tree(['pause.php' => '<?php sleep(3);']) . '/pause.php'];
        foreach (Contender::pairs() as $contender) {
            $command = [...$contender->command('PHP_CGI', ['auto_prepend_file' => $pause]), '-q', '-T'];
            array_push($commands, [...$command, '3', Page::Laravel->of($contender)]);
            array_push($commands, [...$command, '7', Page::Laravel->of($contender)]);
        }
        $each = static fn (array $runs): float => ($runs[1] - $runs[0]) / 4;
        $runs = array_chunk(Measure::instructions(...$commands), 2);
        $counts = array_combine(array_keys(Contender::pairs()), array_map($each, $runs));
        $row = static fn (string $name): array => [$name, sprintf('%.2f M', $counts[$name] / 1e6)];
        $rows = array_map($row, array_keys($counts));
        $this->report->table('The Laravel page, requests 3 s apart', ['', 'instructions'], $rows);
        $share = $counts[Contender::OURS_AUTHORITATIVE] / $counts[Contender::AUTHORITATIVE];
        $this->report->hold('Laravel page, 3 s apart: instructions ÷ Composer `-a`', $share);
    }

    public function first(): void
    {
        $reset = new Tree(['reset.php' => '<?php opcache_reset();']) . '/reset.php';
        $events = [
            "a new worker's first request" => static fn (Fpm $fpm): int => $fpm->replaceWorker(),
            'the first request after a reset' => static fn (Fpm $fpm): string => $fpm->get($reset),
        ];
        foreach ($events as $title => $event) {
            $jobs = array_map(static function (Contender $contender) use ($event): callable {
                $request = Page::Laravel->requestTo($fpm = $contender->fpm(), $contender);
                $request();

                return static function () use ($event, $fpm, $request): float {
                    $event($fpm);
                    // So that a new worker's own start is not timed.
                    usleep(10_000);

                    return Measure::time($request);
                };
            }, Contender::pairs());
            $times = Measure::interleaved($jobs, 151);
            $this->report->times("The Laravel page: $title", $times, Contender::BASELINES);
            $share = Report::ratio($times, Contender::OURS_AUTHORITATIVE, Contender::AUTHORITATIVE);
            $this->report->atMost("$title: time ÷ Composer `-a`", $share, 1.05);
        }
    }
}
