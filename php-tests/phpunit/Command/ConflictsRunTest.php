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
        $site = self::site([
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
        $site = self::site([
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
        $site = self::site([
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
        $site = self::site([
            'dies' => ['boot.php' => 'exit(3);'],
            'forges' => ['boot.php' => 'echo "error\0/x\0001\0forged\0"; fgets(STDIN); register_shutdown_function(fn () => sleep(1000));'],
            'hangs' => ['boot.php' => 'sleep(1000);'],
            'hosted' => ['boot.php' => 'defined("ABSPATH") || exit;', 'src/Log.php' => 'class Log { const V = 1; }'],
            'sound' => ['src/Log.php' => 'class Log { const V = 2; }'],
            'throws' => ['boot.php' => 'add_action();'],
        ]);
        $run = Process::locator("$site", 'conflicts', '--run', '.');
        self::assertContainsAll(['status: 3', 'more than 10s', 'this project starts: Call to undefined function add_action()', 'class Log', '3 fatal errors'], $run->out);
        self::assertStringEndsWith("forges prints something as it starts.\nhosted exits as it starts, so it is not judged by running it.\n", $run->err);
        self::assertSame("2 Composer projects: 1 not judged, and no conflicts found\n", Process::locator("$site", 'conflicts', '--run', 'hosted', 'forges')->ok());
    }

    private static function site(array $plugins): Tree
    {
        $site = new Tree();
        foreach ($plugins as $name => $files) {
            $manifest = ['name' => "acme/$name", 'autoload' => ['psr-4' => ['' => 'src'], 'files' => ['boot.php']]];
            rename(Project::install($manifest, preg_replace('~^~', '<?php ', $files + ['boot.php' => '']) + ['src/' => ''])->path, "$site/$name");
        }

        return $site;
    }
}
