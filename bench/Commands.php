<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** How long the command takes. */
final class Commands
{
    public function __construct(private readonly Report $report)
    {
    }

    public function check(): void
    {
        $app = RealApp::copy();
        $times = Measure::interleaved([
            $base = '`composer dump-autoload -o --strict-psr`'
                => static fn (): float => Process::composer($app, 'dump-autoload', '-o', '--strict-psr')->seconds,
            $ours = '`locator check --vendor`'
                => static fn (): float => Process::locator($app, 'check', '--vendor')->seconds,
        ], 7);
        $this->report->times('Checking the real application', $times, [$base]);
        $this->report->atMost("`check --vendor`: time ÷ Composer's", Report::ratio($times, $ours, $base), 0.33);
    }

    public function run(): void
    {
        $files = [];
        foreach (range(1, 5_000) as $n) {
            $files["src/C$n.php"] = "<?php namespace App; class C$n { function f(int \$a): int { return \$a; } }";
        }
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], $files);
        ($run = Process::locator("$app", 'check', '--run'))->ok();
        $this->report->atMost('`check --run` for 5,000 classes: seconds', $run->seconds, 5);
    }

    public function conflicts(): void
    {
        $rows = [];
        foreach ([[1, 0], [5, 0], [50, 0], [5, 10], [1, 50]] as [$versions, $clashing]) {
            $site = self::site($versions, $clashing);
            $run = static fn (string ...$flags): Process => Process::locator("$site", 'conflicts', '.', ...$flags);
            foreach ([$run(), $asked = $run('--run')] as $report) {
                (substr_count($report->out, '    class ') >= 990) === ($versions > 1)
                    && substr_count($report->out, 'clash') === ($clashing > 0 ? 1 : 0)
                    || throw new RuntimeException("The conflicts were not found: $report->out");
            }
            $times = array_map(static fn (): float => $run()->seconds, range(1, 5));
            sort($times);
            $rows[] = ["$versions", "$clashing", sprintf('%.2f s', $times[2]), sprintf('%.1f s', $asked->seconds)];
            $what = "50 plugins of 1,000 files in $versions versions, $clashing of which clash: seconds";
            $this->report->atMost("`conflicts`, $what", $times[2], 2);
            $this->report->atMost("`conflicts --run`, $what", $asked->seconds, 30);
            Tree::remove($site->path);
        }
        $this->report->table('locator conflicts', ['versions', 'plugins that clash', 'time', 'with `--run`'], $rows);
    }

    /** Fifty plugins with the same thousand of Symfony's classes. Those that clash all declare one function. */
    private static function site(int $versions, int $clashing): Tree
    {
        $map = require RealApp::in('opti') . '/vendor/composer/autoload_classmap.php';
        $classes = array_slice(preg_grep('~^Symfony\\\\Component\\\\~', array_keys($map)), 0, 1000);
        $sources = array_map(static fn (string $class): string => file_get_contents($map[$class]), $classes);
        $names = preg_replace(['~\\\\~', '~.+~'], ['/', 'src/$0.php'], $classes);
        $site = new Tree();
        foreach (range(0, 49) as $n) {
            $manifest = ['name' => "acme/p$n", 'autoload' => ['psr-4' => ['' => 'src'], 'files' => ['boot.php']]];
            $isClashing = $clashing > 0 && $n % (50 / $clashing) === 0;
            $plugin = new Tree(['composer.json' => json_encode($manifest)]);
            $plugin->write(['boot.php' => '<?php function ' . ($isClashing ? 'clash' : "boot$n") . '() {}']);
            Process::composer("$plugin", 'dump-autoload')->ok();
            $attribute = '#[Version(' . $n % $versions . ')] $0';
            $marked = preg_replace('~^ *((final|abstract) )?(class|interface|trait|enum) \w~m', $attribute, $sources);
            $plugin->write(array_combine($names, $marked));
            rename($plugin->path, "$site/$n");
        }

        return $site;
    }
}
