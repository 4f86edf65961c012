<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** locator check. */
final class CheckTest extends TestCase
{
    public function testOnTheRealApplicationItFindsAllThatComposerDoes(): void
    {
        $app = RealApp::copy();
        // Newer versions of Composer report only the root package's faults.
        file_put_contents("$app/src/Misplaced.php", Tree::declare('App\Elsewhere'));
        $result = Process::locator($app, 'check', '--vendor', '--classes', '--format=json')->json();
        $dump = Process::composer($app, 'dump-autoload', '-o', '--strict-psr');

        $theirs = array_diff(array_keys(require "$app/vendor/composer/autoload_classmap.php"), ['Composer\InstalledVersions']);
        self::assertEqualsCanonicalizing(array_values($theirs), array_keys($result['classMap']));
        self::assertGreaterThan(0, preg_match_all('~Class (\S+) located in \./(\S+)~', $dump->out . $dump->err, $violations, PREG_SET_ORDER));
        $ours = array_map(fn (array $finding) => "$finding[class] $finding[file]", $result['findings']);
        self::assertSame([], array_diff(array_map(fn (array $found) => "$found[1] $found[2]", $violations), $ours));

        // Every finding is true: the line declares the class, and the autoloader does not lead there.
        $map = require "$app/vendor/composer/autoload_classmap.php";
        foreach ($result['findings'] as ['file' => $file, 'line' => $line, 'class' => $class]) {
            self::assertStringContainsString('class ' . basename(strtr($class, '\\', '/')), file("$app/$file")[$line - 1]);
            self::assertNotSame("$app/$file", $map[$class] ?? null);
        }
    }

    public function testTrickySourcesDoNotFoolItAndNoneIsRun(): void
    {
        $project = self::project([
            'src/Suit.php' => "#!/usr/bin/env php\n<?php namespace App; #[Attr(Other::class)] enum Suit: string { case A = 'class B {}'; }",
            'src/Helps.php' => "<?php // \xE9\nnamespace App; trait Helps { function f() { return new class extends \\stdClass {}; } }",
            'src/Either.php' => '<?php namespace App; exit(9); if (true) { class Either {} } else { class Either {} }',
            'src/Sub/Two.php' => '<?php namespace App { } namespace App\Sub { interface Two {} }',
            'src/Page.php' => "<?php namespace App; ?>class Html {}<?php \$a = <<<X\n class Doc {} {\$b['X']}\n X; final class Page {} ?> class Html {}",
            'src/helpers.php' => '<?php function f() {}',
            'src/Fixtures/x.php' => '<?php class Excluded {}',
            'tests/ATest.php' => '<?php namespace App\Tests; class ATest {}',
        ]);
        $expected = ['App\Either', 'App\Helps', 'App\Page', 'App\Sub\Two', 'App\Suit', 'App\Tests\ATest'];
        $run = Process::locator("$project", 'check', '--classes', '--format=json');
        self::assertSame([0, [], $expected], [$run->status, $run->json()['findings'], array_keys($run->json()['classMap'])]);
        self::assertStringContainsString('src/helpers.php:1: ', Process::locator("$project", 'check', '--strict')->out);
    }

    public function testEachFindingHasFileLineAndRule(): void
    {
        $project = self::project([
            'src/A.php' => "<?php\nnamespace App;\n\nclass A {}",
            'src/a.php' => "<?php\nnamespace App;\nclass a {}",
            'src/Copy, 1.php' => "<?php namespace App;\nclass A {}",
            'src/JWT.php' => '<?php namespace App; class Jwt {}',
            'src/Sub/B.php' => '<?php namespace App; class B {}',
            'src/C.php' => '<?php class C {}',
        ]);
        $run = Process::locator("$project", 'check');
        self::assertSame(1, $run->status);
        self::assertSame([
            'composer.json:12 missing-directory', 'src/C.php:1 outside-base-namespace', 'src/Copy, 1.php:2 wrong-file',
            'src/Copy, 1.php:2 duplicate-class', 'src/JWT.php:1 case-mismatch', 'src/Sub/B.php:1 wrong-namespace', 'src/a.php:3 case-clash',
        ], array_values(preg_filter('~^(.*?:\d+): .*\[([\w-]+), PSR.*\]$~', '$1 $2', explode("\n", $run->out))));

        $annotations = explode("\n", trim(Process::locator("$project", 'check', '--format=github')->out));
        self::assertCount(7, $annotations);
        self::assertStringStartsWith('::error file=src/Copy%2C 1.php,line=2,title=wrong-file (PSR-4 rule 5)::Class App\A ', $annotations[2]);
    }

    public function testAFindingNeverAsksForWhatIsAlreadySo(): void
    {
        $files = ['lib/C/X.php' => Tree::declare('C\X'), 'lib/B/Y.php' => Tree::declare('B_Z'), 'src/Bar.php' => Tree::declare('Lib\Foo')];
        $autoload = ['psr-0' => ['A\\' => 'lib', 'B_' => 'lib'], 'psr-4' => ['Lib\\' => 'src', 'Application\\' => 'src']];
        $findings = Process::locator((new Tree($files + ['composer.json' => json_encode(['autoload' => $autoload])]))->path, 'check', '--format=json')->json()['findings'];
        self::assertSame([
            'Class B_Z is in the wrong file: it belongs in lib/B/Z.php; this file should declare B_Y',
            'Class C\X is outside the base namespaces "B_", "A\" of its directory',
            'Class Lib\Foo is in the wrong file: it belongs in src/Foo.php; this file should declare Lib\Bar',
        ], array_column($findings, 'message'));
    }

    public function testAKeyOfOursThatWouldDoNothingIsNamed(): void
    {
        $themes = ['night' => ['path' => 'night']];
        $cases = [
            [['extra' => ['locator-themes' => $themes, 'other' => ['locator' => ['a' => 1]], 'locale' => ['a' => 1]]], []],
            [['extra' => ['locator_themes' => $themes, 'Locator' => ['view:/' => 'night']]], ['misspelled-key', 'misspelled-key']],
            [['locator-themes' => $themes], ['misspelled-key']],
            [['config' => ['locator' => ['view:/' => 'night']]], ['misspelled-key']],
            [['extra' => ['laravel' => ['locator-themes' => $themes]]], ['misspelled-key']],
            [['extra' => ['locator-themes' => ['night' => ['path' => 'night/view']]]], ['invalid-theme']],
        ];
        foreach ($cases as [$keys, $rules]) {
            $manifest = json_encode($keys + ['autoload' => ['psr-4' => ['App\\' => 'src']]]);
            $app = new Tree(['composer.json' => $manifest, 'src/' => '', 'night/view/shop/a.txt' => '']);
            self::assertSame($rules, array_column(Process::locator("$app", 'check', '--format=json')->json()['findings'], 'rule'), $manifest);
        }
    }

    public function testASiteNeedsNoClassesOfItsOwnButALibraryDoes(): void
    {
        $core = ['acme/core' => [['autoload' => ['psr-4' => ['Core\\' => 'src']]], ['src/Site.php' => Tree::declare('Core\Site')]]];
        foreach ([[['type' => 'project'], 0], [[], 0], [['type' => 'library'], 1]] as [$manifest, $status]) {
            self::assertSame($status, Process::locator(Project::install($manifest, [], $core)->path, 'check', '--run')->status);
        }
    }

    private static function project(array $files): Tree
    {
        return new Tree($files + ['composer.json' => json_encode([
            'autoload' => ['psr-4' => ['App\\' => 'src/'], 'exclude-from-classmap' => ['**/Fixtures/']],
            'autoload-dev' => ['psr-4' => ['App\Tests\\' => 'tests/']],
        ], JSON_PRETTY_PRINT)]);
    }
}
