<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** The project as installed, with `locator.auto_preload`, against Composer `-a`. */
final class AutoPreloading
{
    /** Identical FPM workers differ by up to 6% in time, so each contender has several. */
    private const WORKERS = 3;
    private const PAIR = [Contender::AUTHORITATIVE, Contender::OURS_PRELOADING];

    public function __construct(private readonly Report $report)
    {
    }

    public function preloaded(): void
    {
        $rows = [];
        foreach ([Page::Laravel, Page::Symfony, Page::Shop] as $page) {
            $count = static fn (Contender $one): float => Measure::warmCounts($one, $page->of($one))[0];
            $counts = array_map($count, Contender::all(Contender::OURS, Contender::OURS_AUTHORITATIVE, ...self::PAIR));
            $share = static fn (float $own): float => $own / $counts[Contender::AUTHORITATIVE];
            $cell = static fn (float $own): string => sprintf('%.2f M (%.2f)', $own / 1e6, $share($own));
            $rows[] = [$page->name, ...array_values(array_map($cell, $counts))];
            $what = "$page->name page, preloaded: instructions ÷ Composer `-a`";
            $this->report->hold($what, $share($counts[Contender::OURS_PRELOADING]));
        }
        $this->report->table('Instructions a page', ['', ...array_keys($counts)], $rows);

        foreach (['off' => [0, 0.85], 'on' => [1, 0.9]] as $state => [$checks, $target]) {
            $title = "The Laravel page through FPM, timestamp checks $state";
            $this->compare($title, self::throughFpm(Page::Laravel, $checks, 5), $target);
            $title = "The shop page through FPM, timestamp checks $state";
            $this->compare($title, self::throughFpm(Page::Shop, $checks, 2), 1);
        }
    }

    /**
     * With the default locator.cache_ttl, at 50 requests a second, so that the mean includes the requests that preload
     * nothing. Valgrind is too slow for that, so the clock is too: it advances by 20 ms with each request.
     */
    public function steady(): void
    {
        $rows = [];
        foreach ([Page::Laravel, Page::Symfony, Page::Shop] as $page) {
            $count = static fn (Contender $one): float => Measure::pacedInstructions($one, $page->of($one));
            [$composer, $ours] = array_values(array_map($count, Contender::all(...self::PAIR)));
            $rows[] = [$page->name, sprintf('%.3f M', $composer / 1e6), sprintf('%.3f M', $ours / 1e6)];
            $title = "$page->name page, 50 a second: instructions ÷ Composer `-a`";
            $this->report->hold($title, $ours / $composer);
        }
        $this->report->table('Instructions a page, at 50 requests a second', ['', ...self::PAIR], $rows);
    }

    /** One request in ten to the page's script asks for a single class. Only that one is timed. */
    public function light(): void
    {
        foreach ([Page::Laravel, Page::Symfony] as $page) {
            $jobs = [];
            foreach (Contender::all(...self::PAIR) as $name => $contender) {
                $script = new Tree(['index.php' => <<<PHP
                    <?php
                    if (isset(\$_GET['light'])) {
                        require '{$contender->app()}/vendor/autoload.php';
                        exit((new Symfony\Component\HttpFoundation\ParameterBag(['ok' => 'light']))->get('ok'));
                    }
                    require '{$page->of($contender)}';
                    PHP]) . '/index.php';
                $round = static function (Fpm $fpm) use ($page, $script): float {
                    Measure::time(static fn (): bool => $page->expect($fpm->get($script)), 9);

                    return Measure::time(static fn (): bool => $fpm->get($script, ['light' => '1']) === 'light'
                        || throw new RuntimeException('Not the light route'));
                };
                $jobs[$name] = self::onEachWorker($contender, static fn (Fpm $fpm): callable => fn () => $round($fpm));
            }
            $title = "A light route among requests for the $page->name page";
            $this->report->times($title, Measure::interleaved($jobs, 151), [Contender::AUTHORITATIVE]);
        }
    }

    /** The instructions of `vendor/autoload.php`, less those that it takes when told that each file is included. */
    public function files(): void
    {
        $counts = [];
        foreach (Contender::all(Contender::AUTHORITATIVE, Contender::OURS) as $name => $contender) {
            $list = require $contender->app() . '/vendor/composer/autoload_files.php';
            $count = static fn (array $included): float => Measure::warmCounts($contender, new Tree([
                'run.php' => '<?php $GLOBALS["__composer_autoload_files"] = ' . var_export($included, true)
                    . "; require '{$contender->app()}/vendor/autoload.php';",
            ]) . '/run.php')[0];
            $counts[$name] = $count([]) - $count(array_fill_keys(array_keys($list), true));
        }
        $row = static fn (string $name): array => [$name, number_format($counts[$name])];
        $rows = array_map($row, array_keys($counts));
        $this->report->table(count($list) . ' `files` entries', ['', 'instructions'], $rows);
        $share = $counts[Contender::OURS] / $counts[Contender::AUTHORITATIVE];
        $this->report->hold('the `files` entries alone: instructions ÷ Composer', $share);
    }

    public function learning(): void
    {
        $count = static fn (Contender $contender): int => Measure::firstRequest($contender, Page::Laravel);
        $counts = array_map($count, Contender::all(Contender::OURS, Contender::OURS_PRELOADING));
        $row = static fn (string $name): array => [$name, sprintf('%.2f M', $counts[$name] / 1e6)];
        $rows = array_map($row, array_keys($counts));
        $this->report->table("A new worker's first request", ['', 'instructions'], $rows);
        $share = $counts[Contender::OURS_PRELOADING] / $counts[Contender::OURS];
        $what = "a new worker's first request: instructions ÷ the same without preloading";
        $this->report->hold($what, $share);
    }

    /** @return array<string, callable(): float> For each contender, the time of a request for the page. */
    private static function throughFpm(Page $page, int $checksTimestamps, int $requests): array
    {
        $jobs = [];
        foreach (Contender::all(Contender::OURS, Contender::OURS_AUTHORITATIVE, ...self::PAIR) as $name => $plain) {
            $contender = $plain->with(['opcache.validate_timestamps' => $checksTimestamps]);
            $jobFor = static function (Fpm $fpm) use ($page, $contender, $requests): callable {
                $request = $page->requestTo($fpm, $contender);

                return static fn (): float => Measure::time($request, $requests);
            };
            $jobs[$name] = self::onEachWorker($contender, $jobFor);
        }

        return $jobs;
    }

    /**
     * @param callable(Fpm): (callable(): float) $jobFor
     * @return callable(): float The mean time of one round on each of the contender's workers, which are warm.
     */
    private static function onEachWorker(Contender $contender, callable $jobFor): callable
    {
        $jobs = array_map(static fn (): callable => $jobFor($contender->fpm()), range(1, self::WORKERS));
        $round = static fn (): float => array_sum(array_map('call_user_func', $jobs)) / self::WORKERS;
        Measure::time($round, 12);

        return $round;
    }

    /** @param array<string, callable(): float> $jobs */
    private function compare(string $title, array $jobs, float $target): void
    {
        $times = Measure::interleaved($jobs, 151);
        $this->report->times($title, $times, [Contender::AUTHORITATIVE]);
        $share = Report::ratio($times, Contender::OURS_PRELOADING, Contender::AUTHORITATIVE);
        $this->report->atMost("$title, preloaded: time ÷ Composer `-a`", $share, $target);
    }
}
