<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `conflicts` fails exactly for the pairs of plugins that one real PHP process shows not to get along. */
final class GeneratedPluginsTest extends TestCase
{
    /** Starts the plugins in order, and then prints what each of them gets when it uses its own code. */
    private const HOST = <<<'PHP'
        foreach (array_slice($argv, 1) as $plugin) { require "$plugin/vendor/autoload.php"; }
        foreach (array_slice($argv, 1) as $plugin) { $seen[$plugin] = require "$plugin/use.php"; }
        echo json_encode($seen);
        PHP;

    public static function seeds(): array
    {
        return self::firstSeeds(4);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testItReportsAPairIfOneOrderFailsOrGivesAPluginTheOthersCode(int $seed): void
    {
        mt_srand($seed);
        [$site, $names, $verdicts] = [new Tree(), range('a', 'h'), []];
        $run = fn (string ...$plugins) => json_decode(Process::php(['-n', '-r', self::HOST, ...$plugins], [], "$site")->out, true);
        array_map(fn (string $name) => rename(self::plugin($name)->path, "$site/$name"), $names);
        $alone = array_merge(...array_map($run, $names));
        foreach ($names as $n => $one) {
            foreach (array_slice($names, $n + 1) as $other) {
                $expected = [$one => $alone[$one], $other => $alone[$other]];
                $getAlong = $run($one, $other) === $expected && $run($other, $one) === array_reverse($expected);
                $report = Process::locator("$site", 'conflicts', $one, $other);
                self::assertSame([$getAlong ? 0 : 1, ''], [$report->status, $report->remarks()], "$one and $other: $report->out");
                $verdicts[(int) $getAlong] = true;
            }
        }
        self::assertCount(2, $verdicts);
    }

    private static function plugin(string $name): Tree
    {
        $chance = fn (int $oneIn) => mt_rand(1, $oneIn) === 1;
        [$manifest, $files, $packages, $uses] = [['name' => "acme/$name", 'autoload' => ['classmap' => ['own']]], ['own/' => ''], [], []];
        if ($chance(2)) {
            $version = $chance(3) ? 2 : 1;
            $source = ['src/Log.php' => "<?php namespace Log; /* $name */ class Log { const V = $version; }"];
            $packages['acme/log'] = [['version' => "$version.0.0", 'autoload' => ['psr-4' => ['Log\\' => 'src']]], $source];
            $uses[] = 'Log\Log::V';
        }
        if ($chance(3)) {
            $version = mt_rand(1, 2);
            $packages['acme/help'] = [['version' => "$version.0.0", 'autoload' => ['files' => ['f.php']]], ['f.php' => "<?php function help() { return $version; }"]];
            $uses[] = 'help()';
        }
        if ($chance(4)) {
            $manifest['autoload']['files'] = ['boot.php'];
            $files['boot.php'] = $chance(2) ? '<?php function boot() {}' : '<?php class Boot {}';
        }
        if ($chance(2)) {
            $files['own/stub.php'] = "<?php if (PHP_VERSION_ID < 80000) { class ValueError { const BY = '$name'; } }";
            $uses[] = 'defined("ValueError::BY")';
        }
        // Without one, Composer takes the lock file's hash or a random suffix.
        $manifest['config']['autoloader-suffix'] = $chance(4) ? 'Starter' : $name;
        $files['use.php'] = '<?php return [' . implode(', ', $uses) . '];';
        $mode = [[], ['-o'], ['-a']][mt_rand(0, 2)];
        $plugin = Project::install($manifest, $files, $packages, ...$mode);
        if ($mode !== ['-a'] && $chance(3)) {
            $loader = 'vendor/composer/ClassLoader.php';
            $plugin->write([$loader => str_replace('function setClassMapAuthoritative(', 'function later(', file_get_contents("$plugin/$loader"))]);
        }

        return $plugin;
    }
}
