<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `conflicts --run` says of up to four plugins what real PHP processes show, in every order of them. */
final class GeneratedSitesTest extends TestCase
{
    /** Starts the plugins in order, and then prints which version each of their names has. */
    private const HOST = <<<'PHP'
        foreach (array_slice($argv, 1) as $plugin) { require "$plugin/vendor/autoload.php"; }
        foreach (array_slice($argv, 1) as $plugin) {
            foreach (require "$plugin/names.php" as $name) {
                $seen[$plugin][$name] = function_exists($name) ? $name() : (class_exists($name) ? $name::V : null);
            }
        }
        echo json_encode($seen ?? []);
        PHP;
    /** Ways to declare something as a plugin starts. Guards are the most common, as they are in real plugins. */
    private const DECLARATIONS = [
        'CODE',
        'if (!EXISTS(__NAMESPACE__ . "\SHORT")) { CODE }',
        'if (!EXISTS(__NAMESPACE__ . "\SHORT")): CODE endif;',
        'if (!EXISTS(__NAMESPACE__ . "\SHORT")) { (function () { CODE })(); }',
        'if (EXISTS(__NAMESPACE__ . "\SHORT")) { return; } if (1) { CODE }',
        'if (!EXISTS("SHORT")) { CODE }',
        'if (PHP_VERSION_ID < 990000) { CODE }',
    ];

    public static function seeds(): array
    {
        return self::firstSeeds(4);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testItAgreesWithPhp(int $seed): void
    {
        mt_srand($seed);
        [$site, $names, $kinds] = [new Tree(), range('a', 'h'), []];
        array_map(fn (string $name) => rename(self::plugin($name)->path, "$site/$name"), $names);
        foreach ([2, 2, 2, 2, 2, 2, 3, 3, 4] as $count) {
            $plugins = array_rand(array_flip($names), $count);
            [$errors, $wrong] = self::askPhp($site, $plugins);
            $run = Process::locator("$site", 'conflicts', '--run', '--format=json', ...$plugins);
            $report = $run->json();
            $reported = [];
            foreach ($report['conflicts'] as ['classes' => $classes, 'functions' => $functions, 'missing' => $missing]) {
                $missing = str_replace('()', '', array_column($missing, 'name'));
                array_push($reported, ...array_column($classes, 'class'), ...array_column($functions, 'function'), ...$missing);
            }

            self::assertSame([$errors || $wrong ? 1 : 0, []], [$run->status, $report['remarks']], $run->out);
            self::assertEqualsCanonicalizing($errors, array_column($report['failures'], 'cause'), $run->out);
            self::assertSame([], array_diff($wrong, $reported), $run->out);
            // A fatal error can keep PHP from getting as far as a class that is loaded on demand.
            self::assertSame([], array_diff($reported, $wrong, $errors ? ['Thing', 'Lib\Thing'] : []), $run->out);
            $kinds[] = [(bool) $errors, (bool) $wrong];
        }
        self::assertGreaterThan(1, count(array_unique($kinds, SORT_REGULAR)));
    }

    /** The fatal errors, and the names that are not what they are when their plugin is alone. */
    private static function askPhp(Tree $site, array $plugins): array
    {
        [$errors, $wrong, $alone, $orders] = [[], [], [], [[]]];
        while (($start = array_shift($orders)) !== null) {
            foreach (array_diff($plugins, $start) as $next) {
                $orders[] = $order = [...$start, $next];
                $run = Process::php(['-n', '-r', self::HOST, ...$order], [], "$site");
                if (preg_match('~Fatal error: (.*?)( \(previously| in /)~', $run->out, $match)) {
                    $errors[] = $match[1];
                    continue;
                }
                foreach ($run->json() as $plugin => $seen) {
                    $alone[$plugin] ??= $seen;
                    array_push($wrong, ...array_keys(array_diff_assoc($seen, $alone[$plugin])));
                }
            }
        }

        return [array_values(array_unique($errors)), array_unique($wrong)];
    }

    private static function plugin(string $name): Tree
    {
        $chance = fn (int $oneIn) => mt_rand(1, $oneIn) === 1;
        [$manifest, $files, $packages, $names] = [['name' => "acme/$name"], [], [], []];
        foreach (['helper', 'Thing'] as $short) {
            $namespace = $chance(3) ? 'Lib' : '';
            $start = $namespace ? "<?php namespace $namespace; /* $name */" : '<?php';
            $version = $chance(3) ? 2 : 1;
            $code = $short === 'Thing' ? "class Thing { const V = $version; }" : "function helper() { return $version; }";
            $way = mt_rand(0, $short === 'Thing' ? 6 : 3);
            if ($way === 0) {
                continue;
            }
            $names[] = $full = ltrim("$namespace\\$short", '\\');
            $words = ['CODE' => $code, 'SHORT' => $short, 'EXISTS' => $short === 'Thing' ? 'class_exists' : 'function_exists'];
            $declaration = "$start\n" . strtr(self::DECLARATIONS[array_rand(self::DECLARATIONS)], $words);
            $register = '<?php spl_autoload_register(fn ($c) => $c === ' . var_export($full, true) . ' && require __DIR__ . "/inc/own.php");';
            $files += match ($way) {
                1 => ["boot-$short.php" => $declaration],
                2, 3 => ["boot-$short.php" => "<?php require __DIR__ . '/inc/' . '$short.php';", "inc/$short.php" => $declaration],
                4, 5 => ['src/' . strtr($full, '\\', '/') . '.php' => "$start $code"],
                6 => ["boot-$short.php" => $register, 'inc/own.php' => "$start $code"],
            };
        }
        if ($chance(3)) {
            $version = $chance(3) ? 2 : 1;
            $code = '<?php function first() { return 1; }' . ($version > 1 ? ' function second() { return 2; }' : '');
            $packages['acme/help'] = [['version' => "$version.0." . mt_rand(0, 1), 'autoload' => ['files' => ['f.php']]], ['f.php' => $code]];
            array_push($names, ...array_slice(['first', 'second'], 0, $version));
        }
        $manifest['autoload'] = ['psr-4' => ['' => 'src'], 'files' => array_values(preg_grep('~^boot~', array_keys($files)))];
        $files += ['src/' => '', 'names.php' => '<?php return ' . var_export($names, true) . ';'];
        $manifest['config']['autoloader-suffix'] = $name;

        return Project::install($manifest, $files, $packages, ...[[], ['-o'], ['-a']][mt_rand(0, 2)]);
    }
}
