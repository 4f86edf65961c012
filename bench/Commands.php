<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** How long the command takes. */
final class Commands
{
    public function __construct(private readonly Report $report)
    {
    }

    /** Fifty plugins that each bring the same thousand of Symfony's classes, in so many different versions. */
    public function conflicts(): void
    {
        $map = require RealApp::in('opti') . '/vendor/composer/autoload_classmap.php';
        $classes = array_slice(preg_grep('~^Symfony\\\\Component\\\\~', array_keys($map)), 0, 1000);
        $sources = array_map(static fn (string $class): string => file_get_contents($map[$class]), $classes);
        $names = preg_replace(['~\\\\~', '~.+~'], ['/', 'src/$0.php'], $classes);
        $template = new Tree(['composer.json' => '{"autoload": {"psr-4": {"": "src"}}}']);
        Process::composer($template->path, 'dump-autoload')->ok();

        $rows = [];
        foreach ([1, 5, 50] as $versions) {
            $site = new Tree();
            foreach (range(0, 49) as $n) {
                $plugin = $template->copy();
                $plugin->write(array_combine($names, preg_replace('~\z~', 'f(' . $n % $versions . ');', $sources)));
                rename($plugin->path, "$site/$n");
            }
            $run = static fn (): Process => Process::locator($site->path, 'conflicts', '.');
            substr_count($run()->out, '    class ') === ($versions > 1 ? 1000 : 0)
                || throw new RuntimeException('The conflicts were not found');
            $times = array_map(static fn (): float => $run()->seconds, range(1, 5));
            sort($times);
            $rows[] = [(string) $versions, sprintf('%.2f s', $times[2])];
            $this->report->atMost("conflicts, 50 plugins of 1,000 files in $versions versions: s", $times[2], 2);
            Tree::remove($site->path);
        }
        $size = number_format(strlen(implode($sources)) / 1000);
        $this->report->table("locator conflicts, on files of $size bytes on average", ['versions', 'time'], $rows);
    }
}
