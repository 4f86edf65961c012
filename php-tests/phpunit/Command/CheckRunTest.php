<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;

/** `check --run`, which asks a child PHP. */
final class CheckRunTest extends TestCase
{
    public function testOneFailureHidesNoOther(): void
    {
        $app = Project::ofClasses([
            'Base' => 'abstract class Base { abstract function f(int $a); }',
            'Child' => 'class Child extends Orphan {}',
            'Dies' => 'class Dies {} exit(3);',
            'Forges' => 'class Forges {} echo "error\0/x\0001\0forged\0"; fwrite(STDOUT, "error\0/x\0001\0forged\0"); fgets(STDIN);',
            'Greedy' => 'class Greedy {} for ($all = [];;) { $all[] = str_repeat("x", 1 << 24); }',
            'Hangs' => 'class Hangs {} sleep(1000);',
            'Misfit' => 'class Misfit extends Base { function f(string $a) {} }',
            'Open' => 'class Open extends Base {}',
            'Orphan' => 'class Orphan extends Gone {}',
            'Plugin' => 'defined("HOST") || exit; class Plugin {}',
            'Sound' => 'trait Sound {}',
        ]);
        self::assertSame(0, Process::locator("$app", 'check')->status);
        $run = Process::locator("$app", 'check', '--run', '--format=json');
        $report = json_decode($run->out, true);
        $expected = ['Dies' => 'status: 3', 'Greedy' => 'memory size', 'Hangs' => 'more than 10s', 'Misfit' => 'must be compatible', 'Open' => 'abstract method', 'Orphan' => 'App\Gone'];

        self::assertSame([1, preg_replace('~.+~', 'src/$0.php', array_keys($expected))], [$run->status, array_column($report['findings'], 'file')]);
        array_map(self::assertStringContainsString(...), $expected, array_column($report['findings'], 'message'));
        self::assertSame([2], array_unique(array_column($report['findings'], 'line')));
        self::assertContainsAll(['App\Forges prints', 'App\Plugin exits', 'not judged'], implode($report['remarks']));
    }

    public function testAnAutoloaderThatFailsOrExitsIsNamedOnce(): void
    {
        $app = Project::ofClasses(['A' => 'class A {}', 'B' => 'class B {}']);
        self::assertSame("2 classes in 2 files: no findings\n", Process::locator("$app", 'check', '--run')->ok());
        $run = Process::locator((string) $app->write(['boot.php' => '<?php gone();']), 'check', '--run');
        self::assertContainsAll(['boot.php:1: The autoloader does not load: Call to undefined function gone()', '1 finding'], $run->out);
        $run = Process::locator((string) $app->write(['boot.php' => '<?php exit;']), 'check', '--run');
        self::assertStringContainsString('nothing is known of any class', $run->err);
    }

    public function testAClassForDevelopmentIsJudgedOnlyWhereThatIsInstalled(): void
    {
        $app = Project::ofClasses(['A' => 'class A {}']);
        $app->write(['tests/T.php' => '<?php namespace Tests; class T extends \Gone {}']);
        self::assertSame(1, Process::locator("$app", 'check', '--run')->status);
        Process::composer("$app", 'install', '--no-dev')->ok();
        self::assertSame(0, Process::locator("$app", 'check', '--run')->status);
    }
}
