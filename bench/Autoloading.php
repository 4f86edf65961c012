<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;

/** Warm requests that do nothing but autoload. */
final class Autoloading
{
    private const ROUNDS = 61;

    public function __construct(private readonly Report $report)
    {
    }

    public function classes(): void
    {
        $classes = Scripts::laravelClasses();
        $title = sprintf("The Laravel page's %d classes alone", count($classes));
        $times = $this->compare($title, Contender::all(), $classes, true, 200);
        $share = Report::ratio($times, Contender::OURS, Contender::INSTALLED);
        $this->report->atMost('classes alone, as installed: time ÷ Composer', $share, 0.25);
    }

    public function misses(): void
    {
        $names = static fn (string $format): array
            => array_map(static fn (int $n): string => sprintf($format, $n), range(1, 200));
        $kinds = [
            'no prefix' => $names('Elsewhere\Deep\Missing%d'),
            'matching prefix' => $names('Illuminate\Support\Missing%d'),
            'repeated' => $names('Illuminate\Support\Missing'),
        ];
        foreach ($kinds as $kind => $classes) {
            $times = $this->compare("200 misses: $kind", Contender::pairs(), $classes, false, 100);
            $share = Report::ratio($times, Contender::OURS, Contender::INSTALLED);
            $this->report->atMost("misses, $kind, as installed: time ÷ Composer", $share, 1);
        }
    }

    /** Nineteen plugins with a vendor directory each stand in front of the application's loader. */
    public function stacked(): void
    {
        $shared = ['Illuminate\Support\\' => 'support', 'Symfony\Component\\' => 'symfony', 'Psr\\' => 'psr'];
        foreach (['unrelated' => [], 'shared' => $shared] as $kind => $mappings) {
            $before = ['inst' => '', 'auth' => ''];
            for ($n = 0; $n < 19; $n++) {
                $plugin = static fn (): Tree => Scripts::project("Plugin$n", 5, 50, $mappings)[0];
                $before['inst'] .= "require '{$plugin()}/vendor/autoload.php';";
                $before['auth'] .= "require '" . Scripts::authoritative($plugin()) . "/vendor/autoload.php';";
            }
            $title = "Twenty stacked loaders, $kind namespaces";
            $times = $this->compare($title, Contender::pairs(), Scripts::laravelClasses(), true, 10, $before);
            $speed = Report::ratio($times, Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE);
            $this->report->atLeast("twenty loaders, $kind namespaces: speed ÷ Composer `-a`", $speed, 3);
        }
    }

    /** Some applications invalidate their settings file in each request. That should cost no more than without us. */
    public function invalidation(): void
    {
        [$ours, $composer] = [new Contender('auth', true, ['locator.composer' => 1]), new Contender('auth')];
        $settings = new Tree(['settings.php' => '<?php return ["colour" => "green"];']) . '/settings.php';
        [$rows, $counts, $page] = [[], [], Page::Laravel->of($ours)];
        foreach (['no' => '', 'yes' => "opcache_invalidate('$settings');"] as $invalidates => $call) {
            $script = new Tree(['run.php' => "<?php $call require '$settings'; require '$page';"]) . '/run.php';
            $count = static fn (Contender $contender): float => Measure::warmCounts($contender, $script)[0];
            $counts[] = $pair = array_map($count, [$composer, $ours]);
            $rows[] = [$invalidates, ...array_map(number_format(...), [...$pair, (new Audit($ours, $script))->bound])];
        }
        $head = ['invalidates a file', Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE, 'classes bound'];
        $this->report->table('The Laravel page: instructions a request', $head, $rows);
        $share = $counts[1][1] / ($counts[0][1] + $counts[1][0] - $counts[0][0]);
        $what = "an invalidation: instructions ÷ the page's and the call's own";
        $this->report->hold($what, $share);
    }

    public function unused(): void
    {
        $rows = [];
        $scripts = [
            'an empty script' => new Tree(['empty.php' => '<?php']) . '/empty.php',
            'classes alone, by Composer `-a`'
                => Scripts::in(RealApp::in('auth'), Scripts::asking(Scripts::laravelClasses())),
        ];
        foreach ($scripts as $name => $script) {
            [$without] = Measure::warmCounts(new Contender('auth'), $script);
            [$with] = Measure::warmCounts(new Contender('auth', true), $script);
            $rows[] = [$name, number_format($without), number_format($with)];
            $this->report->hold("loaded but unused, $name: instructions added", $with - $without);
        }
        $this->report->table('Loaded but unused: instructions a request', ['', 'without', 'with'], $rows);
    }

    /**
     * @param array<string, Contender> $contenders
     * @param list<string> $classes What each request asks for.
     * @param array<string, string> $before For each of Composer's modes, code to run first.
     * @return array<string, list<float>> The times.
     */
    private function compare(
        string $title,
        array $contenders,
        array $classes,
        bool $exist,
        int $requests,
        array $before = [],
    ): array {
        [$jobs, $instructions, $columns] = [[], [], []];
        foreach ($contenders as $name => $contender) {
            $script = Scripts::in($contender->app(), ($before[$contender->mode] ?? '') . Scripts::asking($classes));
            $audit = new Audit($contender, $script);
            $audit->expect($classes, $exist);
            $audit->expectSameAs($composers ??= $audit);
            $jobs[$name] = static fn (): float => Measure::warmSeconds($contender, $script, $requests);
            [$instructions[$name], $calls] = Measure::warmCounts($contender, $script);
            $columns['instructions'][$name] = sprintf('%.3f M', $instructions[$name] / 1e6);
            $columns['system calls'][$name] = number_format($calls);
            $columns['classes bound'][$name] = (string) $audit->bound;
        }
        $times = Measure::interleaved($jobs, self::ROUNDS);
        $this->report->times($title, $times, Contender::BASELINES, $columns);
        $this->report->holdEach($title, $contenders, $instructions);

        return $times;
    }
}
