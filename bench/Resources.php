<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\PackageMap;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;
use Symfony\Component\Config\FileLocator;
use Twig\Loader\FilesystemLoader;

/** The locator, package maps and the checker. */
final class Resources
{
    public function __construct(private readonly Report $report)
    {
    }

    /** Every lookup is the first of a fresh object, as in a new request. Making the objects is not timed. */
    public function locator(): void
    {
        require_once RealApp::in('inst') . '/vendor/autoload.php';
        $tree = new Tree(['app/' => '', 'theme/' => '', 'package/blog/show.html.twig' => '']);
        $roots = ["$tree/app", "$tree/theme", "$tree/package"];
        $ours = static fn (int $ttl): callable => static fn (): object => (new ResourceLocator(null, $ttl))->addPath('view', '/', $roots);
        $contenders = [
            'Symfony FileLocator' => [static fn (): object => new FileLocator($roots), 'locate', 'blog/show.html.twig'],
            'Twig FilesystemLoader' => [static fn (): object => new FilesystemLoader($roots), 'getCacheKey', 'blog/show.html.twig'],
            'locator, `$cacheTtl` 0' => [$ours(0), 'findResource', 'view:/blog/show.html.twig'],
            'locator, warm `$cacheTtl`' => [$ours(60), 'findResource', 'view:/blog/show.html.twig'],
        ];
        $jobs = [];
        foreach ($contenders as $name => [$make, $method, $argument]) {
            $jobs[$name] = static function () use ($make, $method, $argument): float {
                $lookups = array_map(static fn (): callable => $make()->$method(...), range(1, 100));
                $start = hrtime(true);
                foreach ($lookups as $lookup) {
                    $lookup($argument);
                }

                return (hrtime(true) - $start) / 1e9 / 100;
            };
        }
        $times = Measure::interleaved($jobs, 1001);
        $this->report->times('First lookup: three roots, the hit in the last', $times, [$base = 'Symfony FileLocator']);
        $this->report->atMost('locator, `$cacheTtl` 0: time ÷ FileLocator', Report::ratio($times, 'locator, `$cacheTtl` 0', $base), 1);
        $this->report->atLeast('locator, warm `$cacheTtl`: speed ÷ FileLocator', Report::ratio($times, $base, 'locator, warm `$cacheTtl`'), 10);
    }

    public function packages(): void
    {
        $jobs = [];
        foreach ([1_000, 100_000] as $count) {
            $text = implode(array_map(static fn (int $n): string => "package$n:../cache/package$n/lib/\n", range(1, $count)));
            $parse = static fn (): PackageMap => PackageMap::parse($text, 'file:///srv/app/.packages');
            $jobs[number_format($count) . ' entries'] = static fn (): float => Measure::time($parse, 100_000 / $count) / $count;
        }
        $this->report->times('Parsing a `.packages` file: time an entry', Measure::interleaved($jobs, 11), ['1,000 entries']);
    }

    public function check(): void
    {
        $app = RealApp::copy();
        $times = Measure::interleaved([
            $base = '`composer dump-autoload -o --strict-psr`'
                => static fn (): float => Process::composer($app, 'dump-autoload', '-o', '--strict-psr')->seconds,
            $ours = '`locator check --vendor`' => static fn (): float => Process::locator($app, 'check', '--vendor')->seconds,
        ], 7);
        $this->report->times('Checking the real application', $times, [$base]);
        $this->report->atMost("`check --vendor`: time ÷ Composer's", Report::ratio($times, $ours, $base), 0.33);
    }
}
