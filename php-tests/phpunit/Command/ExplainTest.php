<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `explain CLASS`, compared with what PHP loads before and after a dump. */
final class ExplainTest extends TestCase
{
    public function testItDeniesNoClassThatLoads(): void
    {
        $manifest = ['autoload' => ['psr-4' => ['A\\' => 'src'], 'files' => ['boot.php']], 'include-path' => ['pear'], 'config' => ['use-include-path' => true]];
        $app = Project::install($manifest, [
            'src/Current.php' => Tree::declare('A\Current', '', 'class_alias(Current::class, "A\\\\Hinted");'),
            'src/Old.php' => '<?php namespace A; class_alias(Current::class, Old::class);',
            'src/Hinted.php' => '<?php class_exists(A\Current::class);',
            'src/Required.php' => '<?php require PHP_VERSION_ID > 1 ? __DIR__ . "/../new.php" : "old.php";',
            'new.php' => Tree::declare('A\Required'),
            'src/Evaluated.php' => '<?php eval("namespace A; class Evaluated {}");',
            'src/Called.php' => '<?php alias_for("A\\\\Called");',
            'src/Config.php' => '<?php return ["a" => dirname(__DIR__)];',
            'src/Misnamed.php' => '<?php namespace A; class_alias(Current::class, Another::class);',
            'pear/Net/Url.php' => Tree::declare('Net_Url'),
            'more.php' => '<?php interface InMore {}',
            'boot.php' => '<?php class InBoot {} class_alias("InBoot", "Short"); require __DIR__ . "/more.php";'
                . ' function alias_for($name) { class_alias("InBoot", $name); }'
                . ' spl_autoload_register(fn ($class) => str_starts_with($class, "Legacy_") && alias_for($class));',
        ]);
        $loading = ['A\Old', 'A\Hinted', 'A\Required', 'A\Evaluated', 'A\Called', 'InBoot', 'inboot', 'Short', 'InMore', 'Legacy_X', 'Net_Url', 'ArrayObject'];
        foreach ([...$loading, 'A\Config', 'A\Misnamed', 'A\None', 'Elsewhere'] as $class) {
            $run = Process::locator("$app", 'explain', $class);
            self::assertSame(in_array($class, $loading), self::loads($app, $class), $class);
            self::assertSame(in_array($class, $loading) ? [0, false] : [1, true], [$run->status, str_contains($run->out, 'Not found')], $run->out);
        }
    }

    public function testARootPackageWithATargetDirectory(): void
    {
        $app = Project::install(['target-dir' => 'Acme/Lib', 'autoload' => ['psr-0' => ['Acme\Lib' => '']]], ['Sub/A.php' => Tree::declare('Acme\Lib\Sub\A')]);
        self::assertTrue(self::loads($app, 'Acme\Lib\Sub\A'));
        self::assertSame("$app/Sub/A.php", Process::locator("$app", 'explain', 'Acme\Lib\Sub\A', '--format=json')->json()['winner']);
    }

    public static function dumpFlags(): array
    {
        return [['--no-plugins'], ['-o'], ['-a']];
    }

    /** @dataProvider dumpFlags */
    #[DataProvider('dumpFlags')]
    public function testItAdvisesADumpExactlyWhereThatCures(string $flag): void
    {
        $files = ['lib/Moved.php' => Tree::declare('Moved'), 'lib/Gone.php' => Tree::declare('Gone'), 'old/' => '', 'src/' => ''];
        $app = Project::install(['autoload' => ['classmap' => ['lib'], 'psr-4' => ['A\\' => 'src', 'M\\' => 'old']]], $files, [], $flag);
        rename("$app/lib/Moved.php", "$app/lib/Elsewhere.php");
        unlink("$app/lib/Gone.php");
        $classes = ['lib/x' => 'Fresh', 'lib/no/x' => 'Excluded', 'src/B' => 'A\B', 'src/no/B' => 'A\no\B', 'src/C' => 'A\Wrong', 'new/B' => 'N\B', 'new/C' => 'M\C', 'zero/Z/B' => 'Z_B', 'f' => 'InFile'];
        $app->write(array_combine(preg_replace('~$~', '.php', array_keys($classes)), array_map(Tree::declare(...), $classes)));
        Project::change("$app", fn (array $manifest) => array_replace_recursive($manifest, [
            'autoload' => ['psr-4' => ['N\\' => 'new', 'M\\' => 'new'], 'psr-0' => ['Z_' => 'zero'], 'files' => ['f.php'], 'exclude-from-classmap' => ['*/no']],
        ]));
        $dumped = $app->copy();
        Process::composer("$dumped", 'dump-autoload', $flag)->ok();
        foreach ([...$classes, 'Moved', 'Gone', 'A\C', 'None'] as $class) {
            $run = Process::locator("$app", 'explain', $class);
            $loads = self::loads($app, $class);
            self::assertSame([(int) !$loads, !$loads && self::loads($dumped, $class)], [$run->status, str_contains($run->out, 'dump-autoload')], $run->out);
        }
    }

    public function testAPackageThatIsNotThereAndAnAutoloaderThatCannotStart(): void
    {
        $package = ['v/lib' => [['autoload' => ['psr-4' => ['Lib\\' => '']]], ['A.php' => '<?php namespace Lib; class A {}']]];
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], ['src/A.php' => '<?php namespace App; class A {}'], $package);
        $lock = json_decode(file_get_contents("$app/composer.lock"), true);
        $lock['packages-dev'][] = ['name' => 'v/tool', 'autoload' => ['psr-4' => ['Tool\\' => '']]];
        $lock['packages'][] = ['name' => 'v/meta', 'type' => 'metapackage'];
        $app->write(['composer.lock' => json_encode($lock)]);
        Process::run(['sh', '-c', 'rm -r vendor/v/lib && mkdir vendor/v/lib'], "$app")->ok();

        self::assertStringContainsString('v/tool, which is under require-dev', Process::locator("$app", 'explain', 'Tool\A')->out);
        $check = Process::locator("$app", 'check');
        self::assertContainsAll(['"v/tool" is locked, but not installed', '"v/lib" has an empty directory'], $check->out);
        self::assertSame([1, false], [$check->status, str_contains($check->out, 'v/meta')]);

        $static = 'vendor/composer/autoload_static.php';
        $app->write([$static => str_replace('class ComposerStaticInit', 'class ComposerStaticInitOld', file_get_contents("$app/$static"))]);
        $run = Process::locator("$app", 'explain', 'App\A');
        self::assertSame([1, true, false], [$run->status, str_contains($run->out, 'cannot start'), str_contains($run->out, 'winner')], $run->out . $run->err);
    }

    public function testAClassOfAutoloadDevAfterNoDev(): void
    {
        $app = Project::install(['autoload-dev' => ['psr-4' => ['T\\' => 'tests']]], ['tests/A.php' => Tree::declare('T\A')], [], '--no-dev');
        self::assertContainsAll(['--no-dev', 'dump-autoload --dev'], Process::locator("$app", 'explain', 'T\A')->out);
    }

    private static function loads(Tree $app, string $class): bool
    {
        return Process::php(['-r', 'require "vendor/autoload.php"; exit((int) !(class_exists($argv[1]) || interface_exists($argv[1], false)));', $class], [], "$app")->status === 0;
    }
}
