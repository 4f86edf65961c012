<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `check` passes no project that PHP or Composer fails on. Each case is shown to fail there too. */
final class CheckVerdictsTest extends TestCase
{
    private const STARTS = [
        '<?php ', "<?PHP\n", "#!/usr/bin/env php\n<?php ", '<?php /** c */ declare(strict_types=1); ', '<?php declare(ticks=1); declare(strict_types=0) ?>' . "\n<?php ",
        '<?php ; ', '<?php ?><?php ', '<?php declare(ticks=1) {} ', '<? ', "<?\n", '<?php', '<?php/**/', '<php ', '', '<?= 1; ',
        "\u{FEFF}<?php ", "\n<?php ", ' <?php ', 'text<?php ', "\u{FEFF}#!php\n<?php ", "#!php\n\n<?php ", "<?php ?>\n\n<?php ", "<?php ?> <?php ", "<?xml version='1'?><?php ",
        "\u{FEFF}<?php declare(strict_types=1); ", '<?php ; declare(strict_types=1); ', '<?php ?><?php declare(strict_types=1); ', '<?php declare(strict_types=2); ',
        '<?php declare(strict_types=1) {} ', '<?php echo 1; ', '<?php use B\C; ', "<?php defined('X') or 1; ", '<?php namespace Z; declare(strict_types=1); ',
        '<?php <?php ', "<?php\n<<<<<<< HEAD\n", '<?php declare(strict_types=1) ', "<?php\u{A0}", '<?php /* ',
    ];

    public function testTheStartOfAClassFileIsJudgedAsPhpJudgesIt(): void
    {
        $files = ['composer.json' => '{"autoload": {"psr-4": {"": "src"}}}'];
        foreach (self::STARTS as $n => $start) {
            $files += ["src/N/C$n.php" => "{$start}namespace N; class C$n {}", "src/C$n.php" => "{$start}class C$n {}"];
        }
        $project = new Tree($files);
        Process::composer("$project", 'dump-autoload')->ok();
        foreach ([['short_open_tag' => 0], ['short_open_tag' => 1]] as $ini) {
            $locator = fn (string ...$words) => Process::php([Process::ROOT . '/companion/bin/locator', ...$words], $ini, "$project");
            $reported = array_column($locator('check', '--strict', '--format=json')->json()['findings'], 'file');
            foreach (array_slice($files, 1) as $file => $code) {
                $class = strtr(substr($file, 4, -4), '/', '\\');
                $loads = Process::php(['-n', '-r', "require '$project/$file'; exit(class_exists('$class') ? 0 : 1);"], $ini)->status === 0;
                self::assertSame($loads, !in_array($file, $reported), json_encode([$ini, $code]));
                $file[4] === 'N' && self::assertSame($loads, $locator('explain', $class)->status === 0, json_encode([$ini, $code]));
            }
        }
    }

    public static function brokenAutoloaders(): array
    {
        $edit = fn (string $file, string $old, string $new) => fn (Tree $app) => $app->write([$file => str_replace($old, $new, file_get_contents("$app/$file"))]);
        $write = fn (string $file, string $content) => fn (Tree $app) => $app->write([$file => $content]);
        $remove = fn (string $file) => fn (Tree $app) => Tree::remove("$app/$file");

        return [
            'a files entry is gone' => [$remove('boot.php'), 'missing-file'],
            "a dependency's is" => [$remove('vendor/acme/lib/f.php'), 'missing-file'],
            'the whole dependency is' => [$remove('vendor/acme/lib'), 'missing-directory'],
            'it is gone from composer.json too' => [fn (Tree $app) => [$remove('boot.php')($app), $edit('composer.json', '"boot.php"', '')($app)], 'missing-file'],
            'it has a syntax error' => [$write('boot.php', '<?php $a = ;'), 'broken-file'],
            'it parses, and does not compile' => [$write('boot.php', '<?php function f($a = 1, $b) { return $a ? 1 : $b ? 2 : 3; }'), 'broken-file'],
            'it requires a file that is gone' => [$write('boot.php', '<?php require __DIR__ . "/gone.php";'), 'missing-file'],
            'what it requires does not compile' => [fn (Tree $app) => $app->write([
                'boot.php' => '<?php if (!function_exists("g")) { require __DIR__ . "/a/one.php"; }',
                'a/one.php' => '<?php require_once __DIR__ . "/../boot.php"; require dirname(__DIR__) . "/two.php";',
                'two.php' => '<?php break;',
            ]), 'broken-file'],
            'it is a directory' => [fn (Tree $app) => [$remove('boot.php')($app), $write('boot.php/', '')($app)], 'broken-file'],
            'two declare one function' => [$write('boot.php', '<?php if (function_exists("helper")) { return; } function Helper() {}'), 'redeclaration'],
            "one declares PHP's" => [$write('boot.php', '<?php function str_contains() {}'), 'redeclaration'],
            'autoload.php is gone' => [$remove('vendor/autoload.php'), 'broken-autoloader'],
            'ClassLoader.php is empty' => [$write('vendor/composer/ClassLoader.php', ''), 'broken-autoloader'],
            'a file is of another dump' => [$edit('vendor/composer/autoload_static.php', 'class ComposerStaticInit', 'class ComposerStaticInit0'), 'broken-autoloader'],
            'a merge left its marks' => [$edit('vendor/composer/autoload_real.php', 'return $loader;', '>>>>>>> theirs'), 'broken-autoloader'],
            'PHP is too old' => [$edit('vendor/composer/platform_check.php', '70000', '990000'), 'unmet-platform'],
            'an extension is missing' => [$edit('vendor/composer/platform_check.php', "'json'", "'none'"), 'unmet-platform'],
        ];
    }

    /** @dataProvider brokenAutoloaders */
    #[DataProvider('brokenAutoloaders')]
    public function testWhatStopsTheAutoloader(callable $break, string $rule): void
    {
        $app = self::copy();
        $break($app);
        self::assertNotSame(0, Process::php(["$app/vendor/autoload.php"])->status);
        self::assertContains($rule, self::rules(Process::locator("$app", 'check', '--format=json')));
    }

    public function testAFilesEntryIsCompiledButNotRunAndWhatItMaySkipIsNoFinding(): void
    {
        $app = self::copy();
        $app->write(['new.php' => '<?php of a later PHP', 'boot.php' => "#!php\n<?php function f(\$a = 1, \$b) {} mkdir(__DIR__ . '/ran');"
            . ' if (PHP_VERSION_ID >= 990000) { require __DIR__ . "/new.php"; } if (is_file(__DIR__ . "/no.php")) require __DIR__ . "/no.php";']);
        self::assertStringEndsWith("no findings\n", Process::locator("$app", 'check')->ok());
        self::assertDirectoryDoesNotExist("$app/ran");
        self::assertSame(0, Process::php(["$app/vendor/autoload.php"])->status);

        $app->write(['boot.php' => "#!php\n<?php\nfunction f(\$a, \$a) {}"]);
        self::assertStringContainsString('boot.php:3: PHP cannot load this file: Redefinition of parameter $a', Process::locator("$app", 'check')->out);
    }

    public static function refusedManifests(): array
    {
        $fields = [
            '"name": "App"', '"name": null', '"require": []', '"require": {"a/b": "latest"}', '"require-dev": {"A/b": "1"}', '"version": "x"',
            '"name": "a/b", "require": {"a/b": "1"}', '"minimum-stability": "x"', '"config": {"vendor-dir": 1}', '"autoload-dev": []',
            '"autoload": {"classmap": "src"}', '"autoload": {"classmap": ["src/*.php"]}', '"autoload": {"classmap": ["s\\\\rc"]}',
            '"autoload": {"classmap": [1]}', '"autoload": {"psr-4": {"App": "src"}}', '"autoload": {"psr-4": {"App\\\\": null}}',
        ];

        return [...array_map(fn (string $field) => ["{\"autoload\": {\"classmap\": [\"src\"]}, $field}"], $fields), ["\u{FEFF}{\"autoload\": {\"classmap\": [\"src\"]}}"]];
    }

    /** @dataProvider refusedManifests */
    #[DataProvider('refusedManifests')]
    public function testWhatComposerRefusesToRead(string $manifest): void
    {
        $app = new Tree(['composer.json' => $manifest, 'src/A.php' => '<?php class A {}']);
        self::assertSame(['composer.json'], array_unique(array_column(Process::locator("$app", 'check', '--format=json')->json()['findings'], 'file')));
        self::assertNotSame(0, Process::composer("$app", 'dump-autoload', '-o')->status);
    }

    public function testEveryFormOfConstraintPasses(): void
    {
        $forms = ['*', '^1.2 || ~2', '>= 1, <2', 'dev-main as 1.0', 'main-dev', '1.x-dev#abc', '@dev', 'v1.0-beta', '1 - 2', 'x', '1.*@beta', 'self.version'];
        $require = array_combine(array_map(fn (int $n) => "a/b$n", array_keys($forms)), $forms);
        $app = new Tree(['composer.json' => json_encode(['version' => '1.0', 'require' => $require, 'autoload' => ['classmap' => ['s']]]), 's/' => '']);
        Process::composer("$app", 'dump-autoload', '-o')->ok();
        self::assertStringContainsString('no findings', Process::locator("$app", 'check')->ok());
    }

    public static function unreadablePaths(): array
    {
        return [
            ['src/Sub', 0, true], ['src/Sub', 0444, false], ['src/Sub/B.php', 0, true], ['src', 0, true], ['src/Fixtures', 0, true], ['src/.cache', 0, true],
            ['vendor/acme/lib/lib', 0, true], ['vendor/acme/lib/lib/L.php', 0, true], ['vendor/composer', 0, true],
        ];
    }

    /** @dataProvider unreadablePaths */
    #[DataProvider('unreadablePaths')]
    public function testWhatCannotBeReadIsNamed(string $path, int $mode, bool $stopsComposer): void
    {
        $app = self::copy();
        chmod("$app/$path", $mode);
        [$check, $dump] = Process::unprivileged(fn () => [Process::locator("$app", 'check'), Process::composer("$app", 'dump-autoload', '-o')]);
        chmod("$app/$path", 0755);
        self::assertSame(1, $check->status, $check->out . $check->err);
        self::assertContainsAll([$path, 'Permission denied'], $check->out . $check->err);
        $stopsComposer && self::assertNotSame(0, $dump->status);
    }

    public function testALinkThatLeadsNowhere(): void
    {
        $app = self::copy()->write(['src/Fixtures/x.php' => '-> gone', 'src/notes' => '-> gone']);
        // Composer fails on it unless its Finder is a recent one.
        self::assertSame(['src/Fixtures/x.php'], array_column(Process::locator("$app", 'check', '--format=json')->json()['findings'], 'file'));
    }

    public function testALinkOutOfOpenBasedir(): void
    {
        $app = self::copy()->write(['src/Far' => '-> ' . new Tree(['Bad.php' => '<?php class Wrong {}'])]);
        $run = Process::php(['-r', 'exit(Locator\Command::run(["check", "--format=json"]));'], ['open_basedir' => "$app"], "$app");
        self::assertSame(['unreadable-directory'], self::rules($run));
    }

    /** @return list<string> */
    private static function rules(Process $run): array
    {
        self::assertSame(1, $run->status);

        return array_column($run->json()['findings'], 'rule');
    }

    private static function copy(): Tree
    {
        static $app;
        if ($app === null) {
            $app = Project::install(
                [
                    'autoload' => ['psr-4' => ['App\\' => 'src'], 'files' => ['boot.php'], 'exclude-from-classmap' => ['src/Fixtures']],
                    'require' => ['php' => '>=7', 'ext-json' => '*'], 'config' => ['platform-check' => true],
                ],
                ['boot.php' => '<?php if (!function_exists("helper")) { function helper() {} }', 'src/Sub/B.php' => Tree::declare('App\Sub\B'), 'src/Fixtures/' => '', 'src/.cache/' => ''],
                ['acme/lib' => [['autoload' => ['files' => ['f.php'], 'classmap' => ['lib']]], ['f.php' => '<?php function helper() {}', 'lib/L.php' => '<?php class L {}']]],
            );
            Process::php(["$app/vendor/autoload.php"])->ok();
            self::assertStringContainsString('no findings', Process::locator("$app", 'check', '--vendor')->ok());
        }

        return $app->copy();
    }
}
