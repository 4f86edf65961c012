<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The child PHPs of `--run`: their bootstrap, their settings and limits, and their end. */
final class ChildrenTest extends TestCase
{
    private const COMMAND = Process::ROOT . '/companion/bin/locator';

    public function testABootstrapLoadsTheHostFirst(): void
    {
        $app = Project::ofClasses(['Base' => 'class Base {}', 'Page' => 'class Page extends \Legacy {} $GLOBALS["host"]->name;']);
        self::assertSame(1, Process::locator("$app", 'check', '--run')->status);
        foreach (['', 'require __DIR__ . "/vendor/autoload.php";'] as $start) {
            $app->write(['host.php' => "<?php $start" . 'class_alias(App\Base::class, "Legacy"); $host = (object) ["name" => $argv[0]]; echo "up";']);
            $run = Process::locator('/', 'check', '--run', '-d', "$app", '--bootstrap', 'host.php');
            self::assertSame(["2 classes in 2 files: no findings\n", ''], [$run->ok(), $run->remarks()]);
        }
        $app->write(['src/Page.php' => '<?php namespace App; class Page extends \Gone {}']);
        self::assertStringContainsString('"Gone" not found', Process::locator("$app", 'check', '--run', '--bootstrap', 'host.php')->out);
    }

    public function testABootstrapThatFailsBlamesNoClass(): void
    {
        $app = Project::ofClasses(['A' => 'class A {}']);
        $cases = ['throw new Exception("No database");' => 'No database in ', 'exit;' => 'it exits', 'exit(3);' => 'status: 3', '{' => 'Unclosed'];
        foreach ($cases as $code => $cause) {
            $app->write(['host.php' => "<?php $code"]);
            foreach ([['check'], ['conflicts', '.']] as $command) {
                $run = Process::locator("$app", ...$command, ...['--run', '--bootstrap=host.php']);
                self::assertSame([1, ''], [$run->status, $run->out]);
                self::assertContainsAll(['load the bootstrap', 'host.php', $cause], $run->err);
            }
        }
        foreach (['goes with --run' => ['--bootstrap=host.php'], 'none.php is not a file' => ['--run', '--bootstrap=none.php']] as $message => $options) {
            $run = Process::locator("$app", 'check', ...$options);
            self::assertSame([2, true], [$run->status, str_contains($run->err, $message)], $run->err);
        }
    }

    public function testNothingOutlivesTheCommandHoweverItEnds(): void
    {
        $sleep = 'sleep 1000.' . getmypid();
        foreach (['', 'INT', 'TERM', 'KILL'] as $signal) {
            $end = $signal === '' ? '' : "exec('kill -$signal ' . getenv('COMMAND')); sleep(1000);";
            $app = Project::ofClasses(['A' => "class A {} exec('$sleep >/dev/null & setsid $sleep >/dev/null &'); touch(__DIR__ . '/ran'); $end"]);
            foreach ([['check'], ['conflicts', '.']] as $command) {
                $temporary = new Tree();
                $run = Process::run(['sh', '-c', 'COMMAND=$$ exec "$@"', '', PHP_BINARY, self::COMMAND, ...$command, '--run'], "$app", ['TMPDIR' => "$temporary"]);
                self::assertSame([$signal === '', true], [$run->status === 0, unlink("$app/src/ran")], $run->out . $run->err);
                self::assertNothingLeft($temporary, $sleep);
            }
        }
    }

    public function testTheMemoryLimitHoldsForEachClass(): void
    {
        $class = fn (string $name) => "class $name { static \$kept; } $name::\$kept = str_repeat('x', 300 << 20);";
        $app = Project::ofClasses(['A' => $class('A'), 'B' => $class('B'), 'C' => $class('C')]);
        self::assertSame("3 classes in 3 files: no findings\n", Process::locator("$app", 'check', '--run')->ok());
    }

    public function testTheChildrenHaveTheCommandsSettingsAndExtensions(): void
    {
        $app = Project::ofClasses(['A' => 'class A {} extension_loaded("locator") || exit(3);', 'B' => 'class B {} ini_get("precision") === "5" || exit(3);']);
        $own = ['-c', Process::setting('LOCATOR_BARE_INI'), '-dextension=' . Process::setting('LOCATOR_SO'), '-dprecision=5'];
        foreach ([[], ["-dopen_basedir=$app:" . realpath(Process::ROOT)]] as $more) {
            $run = Process::run([PHP_BINARY, ...$own, ...$more, self::COMMAND, 'check', '--run'], "$app");
            self::assertSame("2 classes in 2 files: no findings\n", $run->ok());
        }
    }

    public function testAFailureOfOurOwnSetUpIsNotTheProjects(): void
    {
        $app = Project::ofClasses(['A' => 'class A {}']);
        $runs = [
            Process::php([self::COMMAND, 'check', '--run'], ['disable_functions' => 'get_declared_traits'], "$app"),
            Process::with(['TMPDIR' => "$app/none"], fn () => Process::locator("$app", 'conflicts', '--run', '.')),
        ];
        foreach ($runs as $run) {
            self::assertSame([1, '', true], [$run->status, $run->out, str_contains($run->err, 'no fault of the project')], $run->err);
        }
    }
}
