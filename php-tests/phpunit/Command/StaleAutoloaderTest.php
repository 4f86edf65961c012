<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** After a change without a new dump, `check` fails exactly if PHP cannot load the class. */
final class StaleAutoloaderTest extends TestCase
{
    private const AUTOLOAD = ['psr-4' => ['App\\' => 'src'], 'psr-0' => ['Old_' => 'old'], 'classmap' => ['mapped']];

    public static function modes(): array
    {
        return ['as installed' => [[]], '-o' => [['-o']], '-a' => [['-a']]];
    }

    private static function project(array $flags): Tree
    {
        $files = ['src/A.php' => Tree::declare('App\A'), 'old/Old/A.php' => Tree::declare('Old_A'), 'mapped/m.php' => Tree::declare('M'), 'tests/T.php' => Tree::declare('Tests\T')];
        $package = [['autoload' => ['psr-4' => ['Lib\\' => 'src']]], ['src/L.php' => Tree::declare('Lib\L')]];
        $manifest = ['autoload' => self::AUTOLOAD, 'autoload-dev' => ['psr-4' => ['Tests\\' => 'tests']]];

        return Project::install($manifest, $files, ['acme/lib' => $package], ...$flags);
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testItAgreesWithPhp(array $flags): void
    {
        // The class to load, files to write, files to delete, and what to add to the autoload section.
        $changes = [
            'nothing' => ['App\A', [], [], []],
            'a new PSR-4 class' => ['App\B', ['src/B.php' => Tree::declare('App\B')], [], []],
            'a new PSR-0 class' => ['Old_B', ['old/Old/B.php' => Tree::declare('Old_B')], [], []],
            'a new mapped class' => ['N', ['mapped/n.php' => Tree::declare('N')], [], []],
            'a second class in a mapped file' => ['N', ['mapped/m.php' => Tree::declare('M', '', 'class N {}')], [], []],
            'a moved mapped class' => ['M', ['mapped/sub/m.php' => Tree::declare('M')], ['mapped/m.php'], []],
            'a class moved out of a file' => ['M', ['mapped/n.php' => Tree::declare('M'), 'mapped/m.php' => '<?php'], [], []],
            'a deleted class' => ['App\A', [], ['mapped/m.php'], []],
            'a new prefix' => ['More\B', ['more/B.php' => Tree::declare('More\B')], [], ['psr-4' => ['More\\' => 'more']]],
            'a new prefix without classes' => ['App\A', ['more/' => ''], [], ['psr-4' => ['More\\' => 'more']]],
            'a new prefix that an old one covers' => ['App\Sub\B', ['src/Sub/B.php' => Tree::declare('App\Sub\B')], [], ['psr-4' => ['App\Sub\\' => 'src/Sub']]],
            'a moved directory' => ['App\A', ['lib/A.php' => Tree::declare('App\A')], ['src/A.php'], ['psr-4' => ['App\\' => 'lib']]],
            'a new files entry' => ['F', ['f.php' => Tree::declare('F')], [], ['files' => ['f.php']]],
            'a new stub of a built-in class' => ['ValueError', ['mapped/v.php' => '<?php if (PHP_VERSION_ID < 80000) { class ValueError {} }'], [], []],
            "a package's new class" => ['Lib\K', ['vendor/acme/lib/src/K.php' => Tree::declare('Lib\K')], [], []],
        ];
        [$original, $verdicts] = [self::project($flags), []];
        foreach ($changes as $name => [$class, $files, $deleted, $autoload]) {
            $project = $original->copy()->write($files);
            array_map(fn (string $file) => unlink("$project/$file"), $deleted);
            Project::change("$project", fn (array $manifest) => array_replace_recursive($manifest, ['autoload' => $autoload]));
            $loads = Process::php(['-n', '-r', "require 'vendor/autoload.php'; exit(class_exists('$class') ? 0 : 1);"], [], "$project")->status === 0;
            $rules = array_unique(array_column(Process::locator("$project", 'check', '--format=json')->json()['findings'], 'rule'));
            self::assertSame($loads ? [] : ['stale-autoloader'], $rules, $name);
            $verdicts[(int) $loads] = true;
        }
        self::assertCount(2, $verdicts);
    }

    public function testADumpWithoutWhatIsForDevelopmentPasses(): void
    {
        Process::composer($project = self::project([])->path, 'dump-autoload', '--quiet', '--no-dev', '-a')->ok();
        self::assertStringContainsString('no findings', Process::locator($project, 'check')->ok());
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testAShippedPluginIsJudgedByItsAutoloader(array $flags): void
    {
        $site = new Tree(['composer.json' => '{}']);
        rename(self::project($flags)->path, $plugin = "$site/plugin");
        Process::run(['rm', '-r', 'composer.json', 'composer.lock', ...($flags ? [] : ['tests'])], $plugin)->ok();
        self::assertStringContainsString('no findings', Process::locator($plugin, 'check', '--vendor')->ok());

        $site->write(['plugin/src/B.php' => Tree::declare('App\Other')]);
        unlink("$plugin/mapped/m.php");
        $findings = Process::locator($plugin, 'check', '--format=json')->json()['findings'];
        self::assertSame(['mapped/m.php' => 'missing-file', 'src/B.php' => 'wrong-file'], array_column($findings, 'rule', 'file'));
    }

    public function testAFindingCitesTheSpecificationOfItsMapping(): void
    {
        $project = self::project([])->write([
            'old/Old/b.php' => Tree::declare('Old_B'),
            'old/other.php' => Tree::declare('Other'),
            'mapped/twice.php' => Tree::declare('M'),
            'src/b.php' => Tree::declare('App\B'),
        ]);
        self::assertSame(
            ['mapped/twice.php' => 'Composer', 'old/Old/b.php' => 'PSR-0', 'old/other.php' => 'PSR-0', 'src/b.php' => 'PSR-4 rules 2 and 5'],
            array_column(Process::locator("$project", 'check', '--format=json')->json()['findings'], 'reference', 'file'),
        );
    }
}
