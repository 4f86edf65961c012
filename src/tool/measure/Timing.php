<?php

declare(strict_types=1);

namespace Locator\Measure;

/**
 * Times a page. Two workers that are set up alike still differ by some percent for as long as they live. So one sample
 * is a new pair of servers, and more requests only make a sample steadier.
 */
final class Timing
{
    private const FEWEST_PAIRS = 3;
    private const MOST_PAIRS = 16;
    /** As many of our servers as this may wait for their trust together. */
    private const MOST_WAITING = 10;
    /** A vendor directory is trusted once a master has seen it unchanged for 30 seconds. */
    private const SECONDS_TO_TRUST = 31;

    private readonly float $pause;

    /** @param array{Setup, Setup} $setups Composer's side, and ours. */
    public function __construct(
        Job $job,
        private readonly Page $page,
        private readonly array $setups,
        private readonly int $status,
        private float $end,
    ) {
        $this->pause = $job->number('pause');
    }

    /** After so many requests a worker binds, or preloads, all that it will. */
    public static function warmUps(Setup $ours): int
    {
        return $ours->isOn('locator.auto_preload') ? 22 : 4;
    }

    public function run(bool $waitsForTrust): Ratio
    {
        $waiting = $waitsForTrust ? $this->trustingServers() : [];
        $most = $waitsForTrust ? count($waiting) : self::MOST_PAIRS;
        [$ratios, $hasTime] = [[], true];
        while (count($ratios) < ($hasTime ? $most : self::FEWEST_PAIRS)) {
            Job::tell('progress', "{$this->page->uri}: timing pair " . (count($ratios) + 1) . ' of workers');
            $start = microtime(true);
            $order = random_int(0, 1) === 0 ? [0, 1] : [1, 0];
            $servers = [];
            foreach ($order as $side) {
                $servers[$side] = ($side === 1 ? array_pop($waiting) : null) ?? new Server($this->setups[$side]);
            }
            $this->page->prime($servers);
            for ($count = 1; $count < self::warmUps($this->setups[1]); $count++) {
                $this->round($servers, 0);
            }
            // The pair gets an equal share of the time that is left, and at least as long as it has taken to set up.
            $setUp = microtime(true) - $start;
            $share = max(($this->end - $start) / ($most - count($ratios)), 2 * $setUp);
            $share = min($share, ($this->end - $start) / max(1, self::FEWEST_PAIRS - count($ratios)));
            $rounds = [];
            do {
                $roundStart = microtime(true);
                $rounds[] = $this->round($servers, $this->pause);
                $length = microtime(true) - $roundStart;
            } while (microtime(true) + $length < $start + $share);
            $ratios[] = Ratio::median($rounds);
            $hasTime = microtime(true) + $setUp + $length < $this->end;
        }

        return Ratio::among($ratios);
    }

    /**
     * One request to each side, with our time divided by Composer's.
     *
     * @param array<int, Server> $servers
     */
    private function round(array $servers, float $pause): float
    {
        $ratio = 1.0;
        foreach ($servers as $side => $server) {
            usleep(max(0, (int) ($pause * 1e6)));
            $start = (float) hrtime(true);
            $status = $this->page->askOf($server)->status;
            $time = (float) hrtime(true) - $start;
            if ($status !== $this->status) {
                $where = $side === 1 ? 'with the extension' : 'under Composer';
                throw new Failure("While it was timed, its status changed from $this->status to $status $where.");
            }
            $ratio *= $side === 1 ? $time : 1 / $time;
        }

        return $ratio;
    }

    /**
     * The wait is not taken from the time for the page.
     *
     * @return list<Server>
     */
    private function trustingServers(): array
    {
        $start = microtime(true);
        $servers = [];
        // Each pair takes two pauses at least.
        $affordable = (int) (($this->end - $start) / (2 * $this->pause + 0.2));
        while (count($servers) < min(self::MOST_WAITING, max(self::FEWEST_PAIRS, $affordable))) {
            Job::tell('progress', "{$this->page->uri}: starting workers");
            $servers[] = $server = new Server($this->setups[1]);
            $this->page->askOf($server);
        }
        for ($left = self::SECONDS_TO_TRUST; $left > 0; $left--) {
            Job::tell('progress', "{$this->page->uri}: waiting $left s until the vendor directory is trusted");
            sleep(1);
        }
        $this->end += microtime(true) - $start;

        return $servers;
    }
}
