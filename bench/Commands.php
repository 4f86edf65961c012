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
    private const DECLARATION = '^ *(?:(?:final|abstract) )?(?:class|interface|trait|enum) ';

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
        $classes = array_keys(self::sources());
        sort($classes);
        foreach ([[1, 0], [5, 0], [50, 0], [5, 10], [1, 50]] as [$versions, $clashing]) {
            $site = self::site($versions, $clashing);
            $run = static fn (string ...$flags): Process => Process::locator("$site", 'conflicts', '.', ...$flags);
            foreach ([$run('--format=json'), $asked = $run('--run', '--format=json')] as $report) {
                ['conflicts' => $conflicts, 'failures' => $failures] = $report->json();
                $found = array_column(array_merge(...array_column($conflicts, 'classes')), 'class');
                sort($found);
                $found === ($versions > 1 ? $classes : []) && count($failures) === ($clashing > 0 ? 1 : 0)
                    || throw new RuntimeException("The conflicts were not found: $report->out");
            }
            $times = array_map(static fn (): float => $run()->seconds, range(1, Measure::$takesTimes ? 5 : 1));
            sort($times);
            $median = $times[intdiv(count($times), 2)];
            $rows[] = ["$versions", "$clashing", sprintf('%.2f s', $median), sprintf('%.1f s', $asked->seconds)];
            $what = "50 plugins of 1,000 files in $versions versions, $clashing of which clash: seconds";
            $this->report->atMost("`conflicts`, $what", $median, 2);
            $this->report->atMost("`conflicts --run`, $what", $asked->seconds, 30);
            Tree::remove($site->path);
        }
        $this->report->table('locator conflicts', ['versions', 'plugins that clash', 'time', 'with `--run`'], $rows);
    }

    /**
     * A thousand of Symfony's classes, each with the text of its file. Each file always declares its one class. With a
     * second class, or a `return` before the first, running a file would rightly find other classes than reading it.
     *
     * @return array<string, string>
     */
    private static function sources(): array
    {
        $map = require RealApp::in('opti') . '/vendor/composer/autoload_classmap.php';
        $classes = array_flip(preg_grep('~^Symfony\\\\Component\\\\~', array_keys($map)));
        $isPlain = static fn (string $source): bool => preg_match_all('~' . self::DECLARATION . '~m', $source) === 1
            && preg_match('~^if \(.*\n +return;~m', $source) === 0;
        $sources = array_map('file_get_contents', array_intersect_key($map, $classes));

        return array_slice(array_filter($sources, $isPlain), 0, 1000);
    }

    /** Fifty plugins with the same classes. Those that clash all declare one function. */
    private static function site(int $versions, int $clashing): Tree
    {
        $sources = self::sources();
        $names = preg_replace(['~\\\\~', '~.+~'], ['/', 'src/$0.php'], array_keys($sources));
        $site = new Tree();
        foreach (range(0, 49) as $n) {
            $manifest = ['name' => "acme/p$n", 'autoload' => ['psr-4' => ['' => 'src'], 'files' => ['boot.php']]];
            $isClashing = $clashing > 0 && $n % (50 / $clashing) === 0;
            $plugin = new Tree(['composer.json' => json_encode($manifest)]);
            $plugin->write(['boot.php' => '<?php function ' . ($isClashing ? 'clash' : "boot$n") . '() {}']);
            Process::composer("$plugin", 'dump-autoload')->ok();
            $attribute = '#[Version(' . $n % $versions . ')] $0';
            $marked = preg_replace('~' . self::DECLARATION . '\w~m', $attribute, $sources);
            $plugin->write(array_combine($names, $marked));
            rename($plugin->path, "$site/$n");
        }

        return $site;
    }
}
