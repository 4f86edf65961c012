<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\SystemCalls;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** Whole pages of the real application. */
final class Pages
{
    private const BASELINES = [Contender::INSTALLED, Contender::AUTHORITATIVE];
    private const RECORDING = 'locator, recording';
    private const PRELOADED = 'locator, learned preloading';

    public function __construct(private readonly Report $report)
    {
    }

    public function laravel(): void
    {
        $times = $this->throughFpm('Laravel');
        foreach (
            [
                ['Laravel page', Contender::OURS, Contender::INSTALLED, 1.8],
                ['Laravel page', Contender::OURS, Contender::AUTHORITATIVE, 1],
                ['Laravel page, preloaded', self::PRELOADED, Contender::INSTALLED, 2.5],
                ['Laravel page, preloaded', self::PRELOADED, Contender::AUTHORITATIVE, 1.3],
            ] as [$what, $ours, $base, $bound]
        ) {
            $this->report->atLeast("$what: speed ÷ $base", Report::ratio($times, $base, $ours), $bound);
        }
    }

    public function symfony(): void
    {
        $this->throughFpm('Symfony');
    }

    public function traffic(): void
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
            $this->report->atMost("system calls over Composer's, $traffic", $most, 5);
        }
    }

    public function cli(): void
    {
        [$jobs, $columns] = [[], []];
        foreach (Contender::all() as $name => $contender) {
            $page = $contender->app() . '/public/laravel.php';
            $command = [...$contender->command('PHP', ['apc.enable_cli' => 1]), $page];
            self::expect('Laravel', Process::run($command)->ok());
            $jobs[$name] = static fn (): float => Process::run($command)->seconds;
            [[$instructions, $calls]] = Measure::counts($command);
            $columns['instructions'][$name] = sprintf('%.1f M', $instructions / 1e6);
            $columns['system calls'][$name] = number_format($calls);
        }
        $times = Measure::interleaved($jobs, 151);
        $this->report->times('The Laravel page from a CLI start, without OPcache', $times, self::BASELINES, $columns);
        $share = Report::ratio($times, Contender::OURS, Contender::INSTALLED);
        $this->report->atMost('CLI start: time ÷ Composer as installed', $share, 1);
    }

    /** @return array<string, list<float>> */
    private function throughFpm(string $framework): array
    {
        $page = '/public/' . strtolower($framework) . '.php';
        $contenders = Contender::all() + [
            self::RECORDING => new Contender('inst', true, [
                'locator.composer' => 1,
                'locator.record_dir' => (new Tree())->path,
            ]),
            self::PRELOADED => new Contender('inst', true, [
                'locator.composer' => 1,
                'opcache.preload' => self::learn($page),
                'opcache.preload_user' => exec('id -un'),
            ]),
        ];
        [$jobs, $columns, $servers] = [[], [], []];
        foreach ($contenders as $name => $contender) {
            [$script, $fpm] = [$contender->app() . $page, $servers[$name] = $contender->fpm()];
            Measure::time(static fn (): bool => self::expect($framework, $fpm->get($script)), 20);
            $jobs[$name] = static fn (): float => Measure::time(static fn (): string => $fpm->get($script), 20);
            [$instructions, $calls] = Measure::warmCounts($contender, $script);
            $columns['instructions'][$name] = sprintf('%.2f M', $instructions / 1e6);
            $columns['system calls'][$name] = number_format($calls);
        }
        $times = Measure::interleaved($jobs, 151);
        foreach ($servers as $name => $fpm) {
            $columns['worker memory'][$name] = sprintf('%.1f MiB', Fpm::residentBytes($fpm->workers()[0]) / 2 ** 20);
        }
        $this->report->times("The $framework page through php-fpm", $times, self::BASELINES, $columns);

        return $times;
    }

    /** Records some warm requests, and gives the preload script made from them. */
    private static function learn(string $page): string
    {
        [$app, $work] = [RealApp::in('inst'), new Tree()];
        Process::php([$app . $page])->ok();
        $fpm = new Fpm(['locator.composer' => 1, 'locator.record_dir' => "$work/recordings"]);
        Measure::time(static fn (): string => $fpm->get($app . $page), 10);
        $work->write(['preload.php' => Process::locator($app, 'preload', '--from', "$work/recordings")->ok()]);

        return "$work/preload.php";
    }

    private static function expect(string $framework, string $page): bool
    {
        return $page === "<h1>Hello $framework</h1>\n" ?: throw new RuntimeException("Not the $framework page: $page");
    }
}
