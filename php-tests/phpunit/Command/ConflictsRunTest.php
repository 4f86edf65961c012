<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** `conflicts --run`, which asks child PHPs. */
final class ConflictsRunTest extends TestCase
{
    public function testEachFormatNamesBothDeclarationsAndTheirLines(): void
    {
        $site = Project::plugins([
            'cms' => ['boot.php' => "\nfunction asset() { return 1; }"],
            'web' => ['boot.php' => "\n\nif (!function_exists('asset')) { function asset() { return 2; } }"],
        ]);
        $site->write(['link' => '-> .']);
        $run = Process::locator("$site", 'conflicts', '--run', '.');
        self::assertSame(1, $run->status);
        self::assertSame(<<<'TEXT'
            Fatal error when these projects run together: Cannot redeclare asset()
              cms/boot.php:2
              web/boot.php:3
            acme/cms, acme/web: 1 function with different code
              acme/cms (no version) in cms
              acme/web (no version) in web
                function asset
            2 Composer projects: 1 fatal error, and conflicts in 1 package

            TEXT, str_replace('redeclare function', 'redeclare', $run->out));
        $github = Process::locator("$site", 'conflicts', '--run', '--format=github', 'link');
        self::assertMatchesRegularExpression('~^::error file=cms/boot.php,line=2,.*\n::error file=cms/boot.php,line=2,~', $github->out);
        $json = Process::locator("$site", 'conflicts', '--run', '--format=json', '.')->json();
        self::assertSame(['project' => 'web', 'file' => 'web/boot.php', 'line' => 3], $json['conflicts'][0]['functions'][0]['copies'][1]);
    }

    public function testAmongManyProjectsOneFailureHidesNoOther(): void
    {
        $site = Project::plugins([
            'a' => ['boot.php' => 'function one() {}'],
            'b' => ['boot.php' => 'function one() {} class Two {}'],
            'c' => ['boot.php' => 'class Two {}'],
            'd' => ['boot.php' => 'class_exists("Two", false) && die("Two is taken");'],
            'e' => ['src/E.php' => 'class E {} function three() {}'],
            'f' => ['src/F.php' => 'class F {} function three() {}'],
            'g' => [],
        ]);
        $failures = Process::locator("$site", 'conflicts', '--run', '--format=json', '.')->json()['failures'];
        $projects = array_map(fn (array $failure) => count_chars(implode(array_column($failure['files'], 'project')), 3), $failures);
        self::assertEqualsCanonicalizing(['ab', 'bc', 'bcd', 'ef'], $projects);
    }

    public function testItFindsWhatIsDeclaredInAnyWay(): void
    {
        $site = Project::plugins([
            'a' => [
                'boot.php' => 'class A {} class_exists("Alias") || class_alias("A", "Alias"); function_exists("made") || eval("function made() {}");',
                'src/One.php' => 'class One {} require __DIR__ . "/../inc.php";',
                'inc.php' => 'if (!function_exists("late")) { function late() { return 1; } }',
            ],
            'b' => [
                'boot.php' => 'function_exists("made") || eval("function made() { return 2; }");',
                'src/Alias.php' => 'class Alias {}',
                'src/Other.php' => 'class Other {} if (!function_exists("late")) { function late() { return 2; } }',
            ],
        ]);
        self::assertSame(0, Process::locator("$site", 'conflicts', '.')->status);
        self::assertContainsAll(['class alias', 'function late', 'function made'], Process::locator("$site", 'conflicts', '--run', '.')->out);
    }

    public function testAProjectThatMisbehavesAloneIsAFindingOrARemark(): void
    {
        $site = Project::plugins([
            'dies' => ['boot.php' => 'exit(3);'],
            'forges' => ['boot.php' => 'echo "error\0/x\0001\0forged\0"; fgets(STDIN); register_shutdown_function(fn () => sleep(1000));'],
            'hangs' => ['boot.php' => 'file_put_contents(__DIR__ . "/starts", ".", FILE_APPEND); sleep(1000);'],
            'hosted' => ['boot.php' => 'defined("ABSPATH") || exit;', 'src/Log.php' => 'class Log { const V = 1; }'],
            'sound' => ['src/Log.php' => 'class Log { const V = 2; }'],
            'throws' => ['boot.php' => 'throw new Exception("No licence");'],
        ]);
        $run = Process::locator("$site", 'conflicts', '--run', '.');
        self::assertContainsAll(['status: 3', 'more than 10s', 'this project starts: No licence', 'class Log', '3 fatal errors'], $run->out);
        self::assertSame('.', file_get_contents("$site/hangs/starts"));
        self::assertStringEndsWith("forges prints something as it starts.\nhosted exits as it starts, so it is not judged by running it.\n", $run->err);
        self::assertSame("2 Composer projects: 1 not judged, and no conflicts found\n", Process::locator("$site", 'conflicts', '--run', 'hosted', 'forges')->ok());
    }

    public function testAProjectThatWantsItsHostIsNoConflictAndIsJudgedOnceThatIsLoaded(): void
    {
        $site = Project::plugins([
            'calls' => ['boot.php' => 'add_action(); function slug() {}'],
            'extends' => ['boot.php' => 'class Menu extends Walker {}'],
            'reads' => ['boot.php' => 'ABSPATH; require __DIR__ . "/../calls/late.php";'],
            'requires' => ['boot.php' => 'require __DIR__ . "/../host/more.php";'],
        ]);
        $site->write(['calls/late.php' => '<?php function slug() {}']);
        $run = Process::locator("$site", 'conflicts', '--run', '.');
        self::assertSame(["4 Composer projects: 4 not judged, and no conflicts found\n", 4], [$run->ok(), substr_count($run->err, 'seems to need its host')]);

        $site->write(['host/more.php' => '<?php', 'host/load.php' => '<?php const ABSPATH = "/"; class Walker {} function add_action() {}']);
        $report = Process::locator("$site", 'conflicts', '--run', '--bootstrap', 'host/load.php', '--format=json', '.')->json();
        self::assertSame([[], 1], [$report['remarks'], count($report['failures'])]);
        self::assertSame(['calls', 'reads'], array_values(array_unique(array_column($report['failures'][0]['files'], 'project'))));
    }

    public function testItFindsAClassThatFailsOnlyAgainstAnotherProjectsInterface(): void
    {
        $old = ['src/Logs.php' => 'interface Logs { function log($text); }', 'src/Base.php' => 'abstract class Base implements Logs {}'];
        $old['src/Own.php'] = 'use Base as Start; class Own extends Start { function log($text) {} }';
        $new = ['src/Logs.php' => 'interface Logs { function log($text): void; }'];
        foreach ([[], ['c' => [], 'd' => [], 'e' => []]] as $others) {
            $site = Project::plugins(['a' => $old, 'b' => $new] + $others);
            $control = Process::php(['-r', 'require "a/vendor/autoload.php"; require "b/vendor/autoload.php"; new Own();'], [], "$site");
            self::assertStringContainsString('must be compatible', $control->out . $control->err);
            $run = Process::locator("$site", 'conflicts', '--run', '.');
            self::assertStringStartsWith('Fatal error when these projects run together: Declaration of Own::log', $run->out);
        }
    }

    public function testWhatBreaksComesFirstAndManyCopiesThatDifferAreSummedUp(): void
    {
        $version = fn (int $number) => array_merge(...array_map(fn (int $it) => ["src/C$it.php" => "class C$it { const V = $number; }"], range(1, 40)));
        $site = Project::plugins(['a' => $version(1), 'b' => $version(2), 'y' => ['boot.php' => 'function f() {}'], 'z' => ['boot.php' => 'function f() {}']]);
        $lines = explode("\n", trim(Process::locator("$site", 'conflicts', '--run', '.')->out));
        self::assertStringStartsWith('Fatal error', $lines[0]);
        self::assertSame([6, '  acme/a, acme/b: 40 classes with different code, in a, b'], [count($lines), $lines[4]]);
        self::assertCount(40, Process::locator("$site", 'conflicts', '--run', '--format=json', '.')->json()['conflicts'][0]['classes']);
    }

    public function testARenamedCopyThatStillAnswersToItsOldNameIsAFatalError(): void
    {
        $site = new Tree();
        foreach (['plain' => 'Http', 'prefixed' => 'Shop\Http'] as $name => $namespace) {
            $package = [['autoload' => ['psr-4' => ['Http\\' => 'src']]], ['src/Client.php' => Tree::declare("$namespace\\Client")]];
            rename(Project::install(['name' => "acme/$name"], [], ['acme/http' => $package])->path, "$site/$name");
        }
        foreach ([[], ['--run']] as $options) {
            $run = Process::locator("$site", 'conflicts', '.', ...$options);
            self::assertSame([1, true], [$run->status, str_contains($run->out, 'has renamed the classes of acme/http')], $run->out);
        }
    }
}
