<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;

/** What each class of a large project costs. */
final class Scale
{
    public function __construct(private readonly Report $report)
    {
    }

    public function scale(): void
    {
        [$rows, $costs, $ours] = [[], [], Contender::all()[Contender::OURS]];
        foreach ([1, 10] as $factor) {
            [$project, $classes] = Scripts::project('Scale', 150 * $factor, 300 * $factor);
            $script = Scripts::in($project->path, Scripts::asking($classes));
            (new Audit($ours, $script, $project->path))->expect($classes, true);
            $idle = Measure::warmCounts($ours, Scripts::in($project->path, ''))[0];
            $costs[] = $cost = (Measure::warmCounts($ours, $script)[0] - $idle) / count($classes);
            $rows[] = [number_format(150 * $factor), number_format(count($classes)), number_format($cost)];
        }
        $this->report->table('Scale', ['prefixes', 'classes', 'instructions a class'], $rows);
        $what = 'ten times the prefixes and classes: cost a lookup';
        $this->report->hold($what, $costs[1] / $costs[0]);
    }

    /** What `dump-autoload -a` adds to a CLI process that only requires vendor/autoload.php. */
    public function map(): void
    {
        $rows = [];
        $pair = Contender::all(Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE);
        $count = static function (string $project) use ($pair): array {
            $command = static fn (Contender $one): array => [...$one->command('PHP'), "$project/vendor/autoload.php"];

            return array_column(Measure::counts(...array_map($command, array_values($pair))), 0);
        };
        $projects = ['the real application' => [$count(RealApp::in('inst')), $count(RealApp::in('auth'))]];
        foreach ([7_000, 70_000] as $classes) {
            [$project] = Scripts::project('Map', 150, $classes);
            $projects[number_format($classes) . ' generated classes']
                = [$count($project->path), $count(Scripts::authoritative($project)->path)];
        }
        foreach ($projects as $name => [$without, $with]) {
            [$composers, $ours] = [($with[0] - $without[0]) / 1e6, ($with[1] - $without[1]) / 1e6];
            $share = $ours / $composers;
            $rows[] = [$name, sprintf('%.1f M', $composers), sprintf('%.1f M', $ours), sprintf('%.2f', $share)];
            $this->report->hold("CLI, $name: the map's instructions ÷ Composer's", $share);
        }
        $this->report->table("The class map's instructions, without OPcache", ['', 'Composer', 'locator', '÷'], $rows);
    }

    /** By the growth of resident memory. */
    public function memory(): void
    {
        $classes = array_keys(require RealApp::in('opti') . '/vendor/composer/autoload_classmap.php');
        $script = Scripts::in(RealApp::in('inst'), sprintf(<<<'PHP'
            require %s;
            [$classes, $view] = [%s, Locator\Autoloader::fromComposer($loader)];
            $before = Locator\Tests\Support\Fpm::residentBytes(getmypid());
            foreach ($classes as $class) {
                $view->findFile($class);
            }
            echo (Locator\Tests\Support\Fpm::residentBytes(getmypid()) - $before) / count($classes);
            PHP, var_export(Process::ROOT . '/php-tests/support/autoload.php', true), var_export($classes, true)));
        $bytes['a remembered PSR-4 hit'] = (float) Process::php([$script])->ok();

        // Just past a doubling of the table, where an entry costs most.
        [$project, $classes] = Scripts::project('Memory', 150, 7_200);
        $script = Scripts::in(Scripts::authoritative($project)->path, Scripts::asking($classes));
        $resident = static function (Contender $contender) use ($script): int {
            $fpm = $contender->fpm();
            $fpm->get($script);
            $worker = $fpm->replaceWorker();
            Measure::time(static fn (): string => $fpm->get($script), 5);

            return Fpm::residentBytes($worker);
        };
        [$binding, $including] = array_values(Contender::all(Contender::OURS_AUTHORITATIVE, Contender::UNBOUND));
        $bound = (new Audit($binding, $script, $project->path))->bound;
        $bytes['a bound class'] = ($resident($binding) - $resident($including)) / $bound;

        $rows = array_map(null, array_keys($bytes), array_map(number_format(...), $bytes));
        $this->report->table('Worker memory', ['', 'bytes'], $rows);
        $this->report->atMost('bytes a remembered PSR-4 hit', $bytes['a remembered PSR-4 hit'], 300);
        $this->report->atMost('bytes a bound class', $bytes['a bound class'], 200);
    }
}
