<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tree;

/** Whole pages of the real application. */
final class Pages
{
    public function __construct(private readonly Report $report)
    {
    }

    public function laravel(): void
    {
        $recording = ['locator.composer' => 1, 'locator.record_dir' => (new Tree())->path];
        $contenders = Contender::all() + ['locator, on `-a`, recording' => new Contender('auth', true, $recording)];
        $times = $this->throughFpm(Page::Laravel, $contenders, 10);
        $speed = Report::ratio($times, Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE);
        $this->report->atLeast('Laravel page: speed ÷ Composer `-a`', $speed, 1.15);
    }

    public function symfony(): void
    {
        $this->throughFpm(Page::Symfony, Contender::pairs(), 10);
    }

    public function shop(): void
    {
        $this->throughFpm(Page::Shop, Contender::pairs(), 5);
    }

    public function cli(): void
    {
        [$jobs, $instructions, $columns] = [[], [], []];
        foreach (Contender::pairs() as $name => $contender) {
            $command = [...$contender->command('PHP'), Page::Laravel->of($contender)];
            $jobs[$name] = static function () use ($command): float {
                Page::Laravel->expect(($run = Process::run($command))->ok());

                return $run->seconds;
            };
            [[$instructions[$name], $calls]] = Measure::counts($command);
            $columns['instructions'][$name] = sprintf('%.1f M', $instructions[$name] / 1e6);
            $columns['system calls'][$name] = number_format($calls);
        }
        $times = Measure::interleaved($jobs, 101);
        $title = 'The Laravel page from a CLI start, without OPcache';
        $this->report->times($title, $times, Contender::BASELINES, $columns);
        $this->report->holdEach('CLI start', Contender::pairs(), $instructions);
    }

    /**
     * Settings that help or cost any loader are given to Composer `-a` and to us alike.
     *
     * @param array<string, Contender> $contenders
     * @return array<string, list<float>> The times.
     */
    private function throughFpm(Page $page, array $contenders, int $requests): array
    {
        $settings = [
            'timestamps checked' => ['opcache.validate_timestamps' => 1],
            'preloading' => ['opcache.preload' => self::learn($page), 'opcache.preload_user' => exec('id -un')],
        ];
        $peers = [];
        foreach ($settings as $setting => $ini) {
            foreach (Contender::all(Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE) as $name => $plain) {
                $contenders["$name, $setting"] = new Contender('auth', $plain->hasExtension, $ini + $plain->ini);
            }
            $peers[Contender::OURS_AUTHORITATIVE . ", $setting"] = Contender::AUTHORITATIVE . ", $setting";
        }
        [$jobs, $instructions, $columns] = [[], [], []];
        foreach ($contenders as $name => $contender) {
            $audit = new Audit($contender, $script = $page->of($contender));
            $audit->expectSameAs($composers ??= $audit, isset($contender->ini['opcache.preload']));
            Measure::time($request = $page->requestTo($contender->fpm(), $contender), 20);
            $jobs[$name] = static fn (): float => Measure::time($request, $requests);
            [$instructions[$name]] = Measure::warmCounts($contender, $script);
            $columns['instructions'][$name] = sprintf('%.2f M', $instructions[$name] / 1e6);
            $columns['classes bound'][$name] = (string) $audit->bound;
        }
        $times = Measure::interleaved($jobs, 201);
        $title = sprintf('The %s page through FPM: %d classes', $page->name, count($composers->classes));
        $this->report->times($title, $times, Contender::BASELINES, $columns, $peers);
        $this->report->holdEach("$page->name page", $contenders, $instructions);

        return $times;
    }

    /** Records some warm requests, and gives the preload script made from them. */
    private static function learn(Page $page): string
    {
        [$contender, $work] = [new Contender('auth'), new Tree()];
        $fpm = new Fpm(['locator.composer' => 1, 'locator.record_dir' => "$work/recordings"]);
        Measure::time($page->requestTo($fpm, $contender), 10);
        $script = Process::locator($contender->app(), 'preload', '--from', "$work/recordings")->ok();

        return $work->write(['preload.php' => $script]) . '/preload.php';
    }
}
