<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** `--baseline`, in `check` and in `conflicts`. */
final class BaselineTest extends TestCase
{
    public function testAKnownFindingPassesWhereverItHasMovedAndANewOneFails(): void
    {
        $app = Project::ofClasses(['A' => 'class A extends Gone {}', 'B' => 'class Misnamed {}', 'C' => 'class C {} function strlen() {} function strlen() {}']);
        $app->write(['known.json' => Process::locator("$app", 'check', '--run', '--format=json')->out]);
        $count = count(json_decode(file_get_contents("$app/known.json"), true)['findings']);
        self::assertGreaterThanOrEqual(3, $count);
        $moved = new Tree();
        rename("$app", $path = "$moved/release 2 (new)");
        foreach (glob("$path/src/*") as $file) {
            file_put_contents($file, str_replace("\n", "\n\n\n", file_get_contents($file)));
        }
        $check = fn (string ...$options) => Process::locator($path, 'check', '--run', '--baseline', 'known.json', ...$options);
        self::assertStringEndsWith("no findings; of the baseline, $count still there and 0 gone\n", $check()->ok());

        // What a run with a baseline prints is a baseline too.
        file_put_contents("$path/known.json", $check('--format=json')->ok());
        file_put_contents("$path/src/A.php", '<?php namespace App; class A extends Other {}');
        $report = $check('--format=json')->json();
        self::assertSame([['src/A.php'], $count - 1, 1], [array_column($report['findings'], 'file'), $report['baseline']['known'], $report['baseline']['gone']]);
        self::assertSame(1, $check('--format=github')->status);
    }

    public function testAKnownConflictPassesUntilAnotherProjectJoinsIt(): void
    {
        $plugin = fn (int $version) => ['boot.php' => 'function f() {}', 'src/Log.php' => "class Log { const V = $version; }"];
        foreach ([[], ['--run']] as $options) {
            $site = Project::plugins(['a' => $plugin(1), 'b' => $plugin(2), 'c' => $plugin(3)]);
            $site->write(['known.json' => Process::locator("$site", 'conflicts', 'a', 'b', '--format=json', ...$options)->out, 'plugins/' => '']);
            foreach (['a', 'b', 'c'] as $name) {
                file_put_contents("$site/$name/boot.php", "<?php\n\n\nfunction f() {}");
                rename("$site/$name", "$site/plugins/$name");
            }
            $run = fn (string ...$plugins) => Process::locator("$site", 'conflicts', '--baseline=known.json', ...$options, ...$plugins);
            self::assertMatchesRegularExpression('~no conflicts; of the baseline, [12] still there and 0 gone\n\z~', $run('plugins/a', 'plugins/b')->ok());
            self::assertMatchesRegularExpression('~0 still there and [12] gone\n\z~', $run('plugins/a')->ok());
            self::assertSame(1, $run('plugins')->status);
        }
    }

    public function testAFileThatIsNoSuchOutputIsRefused(): void
    {
        $app = Project::ofClasses(['A' => 'class A {}']);
        $app->write(['empty' => '', 'text' => 'no findings', 'other' => Process::locator("$app", 'conflicts', '.', '--format=json')->ok()]);
        $causes = ['empty' => 'it is empty', 'text' => 'not JSON', 'other' => 'it lacks', 'composer.json' => 'it lacks', 'none' => 'read the baseline'];
        foreach ($causes as $file => $cause) {
            $run = Process::locator("$app", 'check', '--baseline', $file);
            self::assertSame([2, ''], [$run->status, $run->out]);
            self::assertContainsAll([$file, $cause], $run->err);
        }
    }
}
