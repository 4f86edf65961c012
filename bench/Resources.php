<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\PackageMap;
use Locator\ResourceLocator;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;
use RuntimeException;
use Symfony\Component\Config\FileLocator;
use Twig\Loader\FilesystemLoader;

/** The locator, package maps and the checker. */
final class Resources
{
    public function __construct(private readonly Report $report)
    {
    }

    /** Every lookup is the first of a fresh object, as in a new request. Making and freeing it is timed too. */
    public function locator(): void
    {
        require_once RealApp::in('inst') . '/vendor/autoload.php';
        $tree = new Tree(['app/' => '', 'theme/' => '', 'package/blog/show.html.twig' => '']);
        $roots = ["$tree/app", "$tree/theme", "$tree/package"];
        $ours = static fn (int $ttl): callable
            => static fn (): object => (new ResourceLocator(null, $ttl))->addPath('view', '/', $roots);
        $file = 'blog/show.html.twig';
        $contenders = [
            $base = 'Symfony FileLocator' => [static fn (): object => new FileLocator($roots), 'locate', $file],
            'Twig FilesystemLoader' => [static fn (): object => new FilesystemLoader($roots), 'getCacheKey', $file],
            $cold = 'locator, `$cacheTtl` 0' => [$ours(0), 'findResource', "view:/$file"],
            'locator, warm `$cacheTtl`' => [$ours(60), 'findResource', "view:/$file"],
        ];
        $jobs = [];
        foreach ($contenders as $name => [$make, $method, $argument]) {
            $lookup = static fn (): string => $make()->$method($argument);
            str_ends_with($lookup(), "/package/$file") || throw new RuntimeException("$name has found another file");
            $jobs[$name] = static fn (): float => Measure::time($lookup, 100);
        }
        $times = Measure::interleaved($jobs, 1001);
        $this->report->times('A new locator and its first lookup: three roots, the hit in the last', $times, [$base]);
    }

    /** Adding mappings one by one, and then one miss. */
    public function mappings(): void
    {
        $adders = [
            'aliases' => static fn (ResourceLocator $to, int $n): object => $to->addAlias('v', "/p$n", "b:/q$n/"),
            'roots at one prefix' => static fn (ResourceLocator $to, int $n): object => $to->addPath('v', '/', "/r$n"),
        ];
        foreach ($adders as $name => $add) {
            $jobs = [];
            foreach ([1_000, 10_000] as $count) {
                $build = static fn (): bool
                    => array_reduce(range(1, $count), $add, new ResourceLocator())->hasResource('v:/p1/a');
                $jobs[number_format($count)] = static fn (): float => Measure::time($build, 1) / $count;
            }
            $times = Measure::interleaved($jobs, 11);
            $this->report->times("Adding $name, and one miss: time for each", $times, ['1,000']);
            $this->report->atMost("ten times the $name: time for each", Report::ratio($times, '10,000', '1,000'), 2);
        }
    }

    /** `withTheme()` must not copy the mappings. */
    public function themes(): void
    {
        $jobs = [];
        foreach ([10, 10_000] as $count) {
            $add = static fn (ResourceLocator $to, int $n): object => $to->addPath('view', "/p$n", "/r$n");
            $locator = array_reduce(range(1, $count), $add, (new ResourceLocator())->addTheme('night', '/night'));
            $select = static fn (): ResourceLocator => $locator->withTheme('night');
            $jobs[number_format($count) . ' mappings'] = static fn (): float => Measure::time($select, 100);
        }
        $times = Measure::interleaved($jobs, 1001);
        $this->report->times('`withTheme()`', $times, ['10 mappings']);
        $ratio = Report::ratio($times, '10,000 mappings', '10 mappings');
        $this->report->atMost('`withTheme()` with 1,000 times the mappings: time', $ratio, 1.1);
    }

    public function packages(): void
    {
        $jobs = [];
        foreach ([1_000, 100_000] as $count) {
            $text = implode(preg_replace('~\d+~', "package\$0:../cache/package\$0/lib/\n", range(1, $count)));
            $parse = static fn (): PackageMap => PackageMap::parse($text, 'file:///srv/app/.packages');
            $jobs[number_format($count) . ' entries']
                = static fn (): float => Measure::time($parse, 100_000 / $count) / $count;
        }
        $times = Measure::interleaved($jobs, 11);
        $this->report->times('Parsing a `.packages` file: time an entry', $times, ['1,000 entries']);
    }
}
