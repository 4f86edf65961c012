<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Clock;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\SystemCalls;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** `locator.vendor_ttl`: the Laravel page with timestamp checks on, as PHP has them by default. */
final class VendorTrust
{
    private const ON = ['locator.composer' => 1, 'locator.vendor_ttl' => -1];
    private const PAUSE = 3;
    private const RENAME = 'touch($file = __DIR__ . "/" . getmypid()); rename($file, "$file.next");';
    private const WRAP = '$loader = require "$app/vendor/autoload.php"; $loader->unregister();'
        . ' spl_autoload_register(fn (string $class) => $loader->loadClass($class));';

    public function __construct(private readonly Report $report)
    {
    }

    /** The servers run side by side, so that they share one pause. Only the first 30 s are skipped by a clock. */
    public function vendor(): void
    {
        $eager = ['opcache.revalidate_freq' => 0, 'locator.cache_ttl' => 0];
        $override = ['opcache.enable_file_override' => 1];
        $cases = [
            'as installed' => ['inst', '', [], 0.05],
            'the same, with `opcache.revalidate_freq=0` and `locator.cache_ttl=0`' => ['inst', '', $eager, 0.05],
            'as installed, in a request that renames a file' => ['inst', self::RENAME, [], 0.05],
            'on `-a`, in a new worker' => ['auth', '', [], 0.1],
            'on `-a`, behind a loader in PHP' => ['auth', self::WRAP, [], 0.1],
            'as installed, behind a loader in PHP' => ['inst', self::WRAP, [], INF],
            'the same, with `opcache.enable_file_override`' => ['inst', self::WRAP, $override, INF],
        ];
        [$clock, $servers] = [new Clock(), []];
        foreach ($cases as $name => [$mode, $code, $ini]) {
            $app = RealApp::in($mode);
            $work = new Tree(['index.php' => "<?php \$app = '$app'; $code require '$app/public/laravel.php';"]);
            foreach ([0, 1] as $isOurs) {
                $tool = ['strace', '-D', '-ff', '-o', "$work/$isOurs", ...$clock->launcher()];
                $fpm = new Fpm($ini + self::ON, 1, (bool) $isOurs, tool: $tool);
                $servers[$name][] = [$fpm, "$work/index.php", "$work/$isOurs"];
            }
        }
        foreach ([0, 0, 31, 0] as $seconds) {
            $clock->advance($seconds);
            sleep($seconds > 0 ? self::PAUSE : 0);
            foreach (array_merge(...array_values($servers)) as [$fpm, $page]) {
                Page::Laravel->expect($fpm->get($page));
            }
        }
        sleep(self::PAUSE);
        $rows = [];
        foreach ($servers as $name => $pair) {
            $count = static function (array $server) use ($name): int {
                str_contains($name, 'new worker') && $server[0]->replaceWorker();

                return count(preg_grep('~"[^"]*/vendor(/(?!composer/\.\./\.\./)|")~', SystemCalls::during(...$server)));
            };
            [$composers, $ours] = array_map($count, $pair);
            $rows[] = [$name, "$composers", "$ours", sprintf('%.3f', $ours / $composers)];
            $this->report->hold("calls in vendor ÷ Composer's, $name", $ours / $composers, $cases[$name][3]);
        }
        $title = 'The Laravel page, 3 s apart: system calls that name a file in vendor';
        $this->report->table($title, ['', 'Composer', 'locator', '÷'], $rows);
    }

    public function vendorBusy(): void
    {
        $rows = [];
        $contenders = Contender::all(Contender::OURS, Contender::OURS_AUTHORITATIVE, Contender::OURS_PRELOADING);
        foreach ($contenders as $name => $plain) {
            $count = static fn (int $ttl): float => Measure::pacedInstructions(
                $plain->with(['opcache.validate_timestamps' => 1, 'locator.vendor_ttl' => $ttl]),
                Page::Laravel->of($plain),
            );
            [$off, $on] = array_map($count, [0, -1]);
            $rows[] = [$name, sprintf('%.3f M', $off / 1e6), sprintf('%.3f M', $on / 1e6)];
            $what = "$name, 50 a second: instructions with `vendor_ttl` ÷ without";
            $this->report->hold($what, $on / $off, 1.005);
        }
        $title = 'The Laravel page at 50 requests a second, checking timestamps: instructions';
        $this->report->table($title, ['', '`locator.vendor_ttl=0`', '`locator.vendor_ttl=-1`'], $rows);
    }

    /** Each contender has its own copy, so that none profits from what the kernel has just cached for another. */
    public function vendorFuse(): void
    {
        [$source, $mount] = [new Tree(), new Tree()];
        $options = 'attr_timeout=1,entry_timeout=1,negative_timeout=1';
        $run = Process::run(['sh', '-c', 'bindfs --no-allow-other -o "$@"', 'sh', $options, "$source", "$mount"]);
        if ($run->status !== 0) {
            echo "The time through FUSE was not measured, because nothing can be mounted here: $run->err\n";

            return;
        }
        try {
            $times = self::afterPauses($source, $mount);
            str_contains(Process::locator("$mount/0", 'doctor')->out, 'set locator.vendor_ttl=-1')
                || throw new RuntimeException('doctor does not advise the setting on FUSE');
        } finally {
            Process::run(['fusermount', '-uz', "$mount"]);
        }
        $this->report->times('The Laravel page as installed, 3 s apart, through FUSE', $times, ['Composer']);
        $share = Report::ratio($times, '`locator.vendor_ttl=-1`', 'Composer');
        $this->report->atMost('Laravel page through FUSE, with `vendor_ttl`: time ÷ Composer', $share, 0.4);
    }

    /** @return array<string, list<float>> */
    private static function afterPauses(Tree $source, Tree $mount): array
    {
        $settings = ['Composer' => [], 'locator' => ['locator.composer' => 1], '`locator.vendor_ttl=-1`' => self::ON];
        [$clock, $jobs] = [new Clock(), []];
        foreach (array_keys($settings) as $n => $name) {
            RealApp::copy("$source/$n");
            $fpm = new Fpm($settings[$name], 1, $n > 0, tool: $clock->launcher());
            $request = static fn (): bool => Page::Laravel->expect($fpm->get("$mount/$n/public/laravel.php"));
            Measure::time($request, 3);
            $clock->advance(31);
            sleep(self::PAUSE);
            Measure::time($request, 2);
            $jobs[$name] = static function () use ($request): float {
                usleep(intdiv(self::PAUSE * 1_000_000, 3) + 20_000);

                return Measure::time($request);
            };
        }
        // In the same order each round, which keeps one contender's requests a whole pause apart.
        $times = [];
        foreach (range(0, Measure::$takesTimes ? 21 : 1) as $round) {
            foreach ($jobs as $name => $job) {
                $times[$name][$round] = $job();
            }
        }

        return array_map(static fn (array $all): array => array_slice($all, 1), $times);
    }
}
