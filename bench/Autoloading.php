<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;

/** Warm requests that do nothing but autoload. */
final class Autoloading
{
    private const BASELINES = [Contender::INSTALLED, Contender::AUTHORITATIVE];

    public function __construct(private readonly Report $report)
    {
    }

    public function classes(): void
    {
        $classes = self::laravelClasses();
        $title = sprintf("The Laravel page's %d classes alone", count($classes));
        [$times, $counts] = $this->compare($title, Contender::all(), self::probing($classes, true), 1000);
        foreach ([Contender::OURS, Contender::OURS_AUTHORITATIVE] as $ours) {
            $share = $counts[$ours] / $counts[Contender::AUTHORITATIVE];
            $this->report->atMost("classes alone, $ours: instructions ÷ Composer `-a`", $share, 0.88);
        }
        $share = Report::ratio($times, Contender::OURS, Contender::INSTALLED);
        $this->report->atMost('classes alone: time ÷ Composer as installed', $share, 0.25);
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
            [$times] = $this->compare("200 misses: $kind", Contender::all(), self::probing($classes, false), 400);
            $share = Report::ratio($times, Contender::OURS, Contender::INSTALLED);
            $this->report->atMost("misses, $kind: time ÷ Composer as installed", $share, 1);
        }
    }

    /** Nineteen plugins with a vendor directory each stand in front of the application's loader. */
    public function stacked(): void
    {
        $plugins = [];
        foreach (['inst' => [], 'auth' => ['-a']] as $mode => $flags) {
            for ($n = 0; $n < 19; $n++) {
                $plugins[$mode][] = self::synthetic("Plugin$n", 5, 50, ...$flags)[0] . '/vendor/autoload.php';
            }
        }
        $ours = [Contender::OURS, Contender::OURS_AUTHORITATIVE];
        $contenders = Contender::all(...self::BASELINES, ...$ours);
        // What no loader could beat: the same twenty, but with no class ever asked of a plugin.
        $contenders['floor: locator, on `-a`, plugins behind'] = $floor = clone $contenders[$ours[1]];
        $setup = static fn (Contender $contender): string
            => sprintf('foreach (%s as $plugin) { require $plugin; }', var_export($plugins[$contender->mode], true))
            . ($contender === $floor ? '$loader->unregister(); $loader->register(true);' : '');
        $probing = self::probing(self::laravelClasses(), true);

        $code = static fn (Contender $contender): string => $setup($contender) . $probing;
        [$whole] = $this->compare('Twenty stacked loaders: the whole request', $contenders, $code, 300);
        $timed = "\$start = hrtime(true); $probing echo hrtime(true) - \$start, ' ';";
        $jobs = array_map(static function (Contender $contender) use ($setup, $timed): callable {
            $script = self::script($contender->app(), $setup($contender) . $timed);

            return static fn (): float => Measure::printedSeconds($contender, $script, 300);
        }, $contenders);
        $loading = Measure::interleaved($jobs, 15);
        $this->report->times('Twenty stacked loaders: loading the classes only', $loading, self::BASELINES);

        foreach (['whole request' => $whole, 'loading only' => $loading] as $part => $times) {
            foreach ($ours as $name) {
                $speed = Report::ratio($times, Contender::AUTHORITATIVE, $name);
                $this->report->atLeast("twenty loaders, $part, $name: speed ÷ Composer `-a`", $speed, 3);
            }
        }
    }

    public function unused(): void
    {
        $rows = [];
        $scripts = [
            'an empty script' => new Tree(['empty.php' => '<?php']) . '/empty.php',
            'classes alone, by Composer `-a`'
                => self::script(RealApp::in('auth'), self::probing(self::laravelClasses(), true)),
        ];
        foreach ($scripts as $name => $script) {
            [$without] = Measure::warmCounts(new Contender('auth'), $script);
            [$with] = Measure::warmCounts(new Contender('auth', true), $script);
            $rows[] = [$name, number_format($without), number_format($with)];
            $this->report->atMost("loaded but unused, $name: instructions added", $with - $without, 1000);
        }
        $this->report->table('Loaded but unused: instructions a request', ['', 'without', 'with'], $rows);
    }

    public function scale(): void
    {
        [$rows, $costs] = [[], []];
        foreach ([1, 10] as $factor) {
            [$project, $classes] = self::synthetic('Scale', 150 * $factor, 300 * $factor);
            $count = static fn (string $code): float
                => Measure::warmCounts(Contender::all()[Contender::OURS], self::script($project->path, $code))[0];
            $costs[] = $cost = ($count(self::probing($classes, true)) - $count('')) / count($classes);
            $rows[] = [number_format(150 * $factor), number_format(count($classes)), number_format($cost)];
        }
        $this->report->table('Scale', ['prefixes', 'classes', 'instructions a class'], $rows);
        $this->report->atMost('ten times the prefixes and classes: cost a lookup', $costs[1] / $costs[0], 1.3);

        $classes = array_keys(require RealApp::in('opti') . '/vendor/composer/autoload_classmap.php');
        foreach (['inst' => 'as installed', 'auth' => 'on `-a`'] as $mode => $name) {
            $script = self::script(RealApp::in($mode), sprintf(<<<'PHP'
                require %s;
                [$classes, $view] = [%s, Locator\Autoloader::fromComposer($loader)];
                $before = Locator\Tests\Support\Fpm::residentBytes(getmypid());
                foreach ($classes as $class) {
                    $view->findFile($class);
                }
                echo (Locator\Tests\Support\Fpm::residentBytes(getmypid()) - $before) / count($classes);
                PHP, var_export(Process::ROOT . '/php-tests/support/autoload.php', true), var_export($classes, true)));
            $bytes = (float) Process::php([$script])->ok();
            $this->report->atMost("resident bytes a remembered class, $name", $bytes, 300);
        }
    }

    /**
     * @param array<string, Contender> $contenders
     * @param string|callable(Contender): string $code
     * @return array{array<string, list<float>>, array<string, float>} Times, and instructions.
     */
    private function compare(string $title, array $contenders, string|callable $code, int $requests): array
    {
        [$jobs, $instructions, $columns] = [[], [], []];
        foreach ($contenders as $name => $contender) {
            $own = is_string($code) ? $code : $code($contender);
            $script = self::script($contender->app(), $own);
            $jobs[$name] = static fn (): float => Measure::warmSeconds($contender, $script, $requests);
            [$instructions[$name], $calls] = Measure::warmCounts($contender, $script);
            $reporting = self::script($contender->app(), "$own echo memory_get_peak_usage(), ' ';");
            $peaks = Process::run([...$contender->command('PHP_CGI'), '-q', '-T', '3', $reporting])->ok();
            preg_match('~(\d+) $~', $peaks, $peak);
            $columns['instructions'][$name] = sprintf('%.3f M', $instructions[$name] / 1e6);
            $columns['system calls'][$name] = number_format($calls);
            $columns['PHP memory'][$name] = number_format($peak[1] / 1024) . ' KiB';
        }
        $times = Measure::interleaved($jobs, 15);
        $this->report->times($title, $times, self::BASELINES, $columns);

        return [$times, $instructions];
    }

    private static function script(string $project, string $code): string
    {
        return new Tree(['run.php' => "<?php \$loader = require '$project/vendor/autoload.php';\n$code"]) . '/run.php';
    }

    /**
     * Code that asks for each class, and fails if the last one is not as expected.
     *
     * @param list<string> $classes
     */
    private static function probing(array $classes, bool $exist): string
    {
        $check = '(class_exists($class, false) || interface_exists($class, false) || trait_exists($class, false))';

        return sprintf(
            'foreach (%s as $class) { class_exists($class); } if (%s !== %s) { exit(1); }',
            var_export($classes, true),
            $check,
            var_export($exist, true),
        );
    }

    /** @return list<string> In the order in which the page asks Composer for them. */
    private static function laravelClasses(): array
    {
        $app = RealApp::in('inst');
        $script = self::script($app, <<<PHP
            spl_autoload_register(static function (string \$class) use (\$loader): void {
                \$loader->findFile(\$class) && \$GLOBALS['asked'][] = \$class;
            }, true, true);
            ob_start();
            require '$app/public/laravel.php';
            ob_end_clean();
            echo json_encode(\$GLOBALS['asked']);
            PHP);
        Process::php([$script])->ok();

        return Process::php([$script])->json();
    }

    /** @return array{Tree, list<string>} A project, and its classes. */
    private static function synthetic(string $vendor, int $prefixes, int $count, string ...$flags): array
    {
        [$mappings, $files, $classes] = [[], [], []];
        for ($n = 0; $n < $count; $n++) {
            $library = 'Library' . $n % $prefixes;
            $mappings["$vendor\\$library\\"] = "$library/src";
            $files["$library/src/Thing$n.php"] = Tree::declare($classes[] = "$vendor\\$library\\Thing$n");
        }

        return [Project::install(['autoload' => ['psr-4' => $mappings]], $files, [], ...$flags), $classes];
    }
}
