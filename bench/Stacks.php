<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Tree;

/** The Symfony page beside other extensions and under OPcache's other settings. Composer gets the same stack. */
final class Stacks
{
    private const PAIR = [Contender::AUTHORITATIVE, Contender::OURS_AUTHORITATIVE];

    public function __construct(private readonly Report $report)
    {
    }

    public function stacks(): void
    {
        $quiet = ['neighbour.quiet' => 1];
        $stacks = [
            'a bare PHP' => [],
            'an observer of every file' => OtherExtension::neighbour('files,symbols') + $quiet,
            'a hook on autoloading' => OtherExtension::neighbour('autoload') + $quiet,
            'a hook in front of OPcache' => OtherExtension::neighbour('compile', 'request') + $quiet,
            'Xdebug with `mode=off`' => OtherExtension::xdebug('off'),
            '`opcache.file_cache`' => ['opcache.file_cache' => (new Tree())->path],
            '`opcache.validate_permission`' => ['opcache.validate_permission' => 1],
            '`opcache.revalidate_path`' => ['opcache.revalidate_path' => 1],
        ];
        $rows = [];
        foreach ($stacks as $stack => $ini) {
            $count = static fn (Contender $one): array => self::warmCounts($one->with($ini));
            [$composer, $ours] = array_values(array_map($count, Contender::all(...self::PAIR)));
            $rows[] = [...$this->compare($stack, $composer[0], $ours[0]), "$composer[1], $ours[1]"];
        }
        $head = ['', ...self::PAIR, 'ratio', 'system calls'];
        $this->report->table('The Symfony page on other stacks: instructions', $head, $rows);
    }

    public function newWorker(): void
    {
        $count = static fn (Contender $one): int => Measure::firstRequest($one, Page::Symfony);
        [$composer, $ours] = array_values(array_map($count, Contender::all(...self::PAIR)));
        $row = $this->compare("a new worker's first request", $composer, $ours);
        $this->report->table('The Symfony page: instructions', ['', ...self::PAIR, 'ratio'], [$row]);
    }

    /** @return array{float, float} */
    private static function warmCounts(Contender $contender): array
    {
        // This fills a file cache, so that both of the counted runs start alike.
        Measure::warmSeconds($contender, $script = Page::Symfony->of($contender), 1);

        return Measure::warmCounts($contender, $script);
    }

    /** @return list<string> */
    private function compare(string $what, float $composer, float $ours): array
    {
        $what = "Symfony page, $what: instructions ÷ Composer `-a`";
        $this->report->hold($what, $ours / $composer);
        $millions = static fn (float $count): string => sprintf('%.3f M', $count / 1e6);

        return [$what, $millions($composer), $millions($ours), sprintf('%.3f', $ours / $composer)];
    }
}
