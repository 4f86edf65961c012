<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** `conflicts`, on plugins that the real Composer installed. */
final class ConflictsTest extends TestCase
{
    private const LOG = [
        'src/Log.php' => '<?php namespace Acme; class Log { const V = 1; }',
        'src/Same.php' => "<?php namespace Acme;\nclass Same { const A = 'a\nb'; }",
        'src/config.php' => '<?php return 1;',
        'old/Acme/Legacy.php' => '<?php class Acme_Legacy { const V = 1; }',
        'boot.php' => '<?php echo "RAN"; require __DIR__ . "/functions.php";',
        'functions.php' => '<?php function v() { return 1; }',
    ];

    public function testItReportsWhatDiffersByPackageAndVersion(): void
    {
        $newer = array_map(fn (string $code) => strtr($code, '1', '2'), self::LOG);
        $newer['src/Same.php'] = "<?php\r\n/** Reworded. */ namespace Acme; class Same\r\n{ const A = 'a\r\nb'; } ?>\r\n";
        $site = self::site(['a' => [self::LOG, '1.0.0'], 'b' => [$newer, '2.0.0', '-a'], 'deep/er/c' => [self::LOG, '1.0.0', '-o']]);
        $run = Process::locator("$site", 'conflicts', 'plugins', 'plugins/a');
        self::assertSame([1, ''], [$run->status, $run->remarks()]);
        self::assertSame(<<<'TEXT'
            acme/log: 2 classes with different code, and 1 files entry that only the first project runs
              acme/log 1.0.0 in plugins/a, plugins/deep/er/c
              acme/log 2.0.0 in plugins/b
                class Acme\Log
                class Acme_Legacy
                file lib/acme/log/boot.php
            3 Composer projects: conflicts in 1 package

            TEXT, $run->out);
        $both = 'require "plugins/a/lib/autoload.php"; require "plugins/b/lib/autoload.php"; echo v(), Acme\Log::V;';
        self::assertSame('RAN12', Process::php(['-r', $both], [], "$site")->ok());

        [$conflict] = Process::locator("$site", 'conflicts', 'plugins', '--format=json')->json()['conflicts'];
        self::assertSame(['package' => 'acme/log', 'version' => '2.0.0', 'projects' => ['plugins/b']], $conflict['versions'][1]);
        self::assertSame('plugins/b/lib/acme/log/src/Log.php', $conflict['classes'][0]['copies'][1]['file']);
        self::assertMatchesRegularExpression(
            '~^::error file=plugins/a/lib/acme/log/src/Log.php,line=1,title=Conflict in acme/log::2 classes.*%0Aclass Acme_Legacy.*\n\z~',
            Process::locator("$site", 'conflicts', 'plugins', '--format=github')->out,
        );

        // As plugins are often shipped.
        Process::run(['sh', '-c', 'rm plugins/*/composer.json plugins/*/lib/composer/installed.json'], "$site")->ok();
        self::assertSame($run->out, Process::locator("$site", 'conflicts', 'plugins')->out);
    }

    public function testEqualCopiesAreNoConflictUntilAnIncludedFileDiffers(): void
    {
        $site = self::site(['a' => [self::LOG, '1.0.0'], 'b' => [self::LOG, '1.0.0', '-o']]);
        $site->write(['plugins/again' => '-> a', 'plugins/loop' => '-> .', 'plugins/a/lib/acme/log/src/Extra.php' => Tree::declare('Acme\Extra')]);
        self::assertSame("2 Composer projects: no conflicts\n", Process::locator("$site", 'conflicts', '.')->ok());
        $site->write(['plugins/b/lib/acme/log/functions.php' => '<?php function w() {}']);
        self::assertStringStartsWith('acme/log: 1 files entry that', Process::locator("$site", 'conflicts', '.')->out);
    }

    public function testOnlyTheFileThatALoaderWouldTakeCounts(): void
    {
        $site = new Tree();
        foreach (['a' => 'hidden', 'b' => 'other'] as $name => $shadowed) {
            $files = ['first/A.php' => Tree::declare('Lib\A'), 'second/A.php' => Tree::declare('Lib\A', $shadowed), 'first/B.php' => Tree::declare("$name\\B")];
            // Newer versions of Composer name their generated classes after a hash of the manifest, so equal manifests conflict.
            rename(Project::install(['name' => "acme/$name", 'autoload' => ['psr-4' => ['Lib\\' => ['first', 'second']]]], $files)->path, "$site/$name");
        }
        self::assertStringContainsString('no conflicts', Process::locator("$site", 'conflicts', 'a', 'b')->ok());
        unlink("$site/b/first/A.php");
        self::assertStringContainsString('class Lib\A', Process::locator("$site", 'conflicts', 'a', 'b')->out);
    }

    public function testWhatCannotBeReadIsNeverNoConflict(): void
    {
        $site = self::site(['a' => [self::LOG, '1.0.0'], 'b' => [self::LOG, '1.0.0']]);
        foreach (['plugins/b', 'plugins/b/lib/acme/log/src/Log.php', 'plugins/b/lib/composer/autoload_real.php'] as $path) {
            chmod("$site/$path", 0);
            $run = Process::unprivileged(fn () => Process::locator("$site", 'conflicts', 'plugins'));
            chmod("$site/$path", 0755);
            self::assertSame(1, $run->status);
            self::assertContainsAll([$path, 'not all could be read'], $run->out . $run->err);
        }
        self::assertSame([2, 2], [Process::locator("$site", 'conflicts')->status, Process::locator("$site", 'conflicts', 'none')->status]);
    }

    private static function site(array $plugins): Tree
    {
        $site = new Tree(['plugins/deep/er/' => '']);
        foreach ($plugins as $name => $plugin) {
            $log = [['version' => $plugin[1], 'autoload' => ['psr-4' => ['Acme\\' => 'src'], 'psr-0' => ['Acme_' => 'old'], 'files' => ['boot.php']]], $plugin[0]];
            rename(Project::install(['config' => ['vendor-dir' => 'lib']], [], ['acme/log' => $log], ...array_slice($plugin, 2))->path, "$site/plugins/$name");
        }

        return $site;
    }
}
