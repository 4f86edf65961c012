<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** A tracer hears of the files, classes and functions that are bound, replayed or preloaded, as it does under Composer. */
final class ObserversTest extends TestCase
{
    private const INI = ['locator.composer' => 1, 'opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1];
    private const REPORT = <<<'PHP'
        <?php
        echo json_encode(neighbour_log(), JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES), '|';
        if (extension_loaded('locator')) {
            ob_start();
            (new ReflectionExtension('locator'))->info();
            preg_match('~replayed\D+(\d+)~', ob_get_clean(), $match);
            $loader = current(Composer\Autoload\ClassLoader::getRegisteredLoaders());
            echo json_encode(['replayed' => (int) $match[1]] + Locator\Autoloader::fromComposer($loader)->getStats());
        }
        PHP;

    /** What is observed, the page, and what the observer does in PHP with each line. */
    public static function programs(): array
    {
        $all = 'files,calls,symbols';
        $on = fn (string $event, string $code) => "if (preg_match('~$event~', \$line)) { $code }";

        return [
            'children first' => [$all, 'new A(); new Late();'],
            'parents first' => [$all, 'new C(); new B(); new Late(); interface_exists("I"); trait_exists("T"); new A();'],
            'only files' => ['files', 'new A(); new Late();'],
            'only what is declared' => ['symbols', 'new A(); new Late();'],
            'a parent that throws' => ['files,symbols', '$_GET && spl_autoload_register(fn ($class) => $class === "B" && throw new Exception("no"), true, true); try { new A(); } catch (Exception $e) { echo $e; }'],
            'an observer that reads backtraces' => [$all, 'new A(); new Late();', $on('^(begin|true) .*/(A|B|Late|functions).php|^linked (a|b|c|late)$', 'debug_print_backtrace();')],
            'an observer that loads classes' => [$all, 'new A(); new Late();', $on('^begin .*/(A|functions).php', 'new C(); class_exists("Late");')],
            'an observer that throws' => [$all, 'try { new A(); } catch (Exception $e) { echo $e->getMessage(); }', $on('^linked c$', '$_GET && throw new Exception("no");')],
        ];
    }

    /** @dataProvider programs */
    #[DataProvider('programs')]
    public function testItHearsTheSameInTheSameOrder(string $observed, string $code, string $listener = ''): void
    {
        $app = self::project()->write(['index.php' => "<?php function neighbour_hears(\$line) { $listener } require 'vendor/autoload.php'; $code"]);
        [$plain, $ours] = self::pair(OtherExtension::neighbour($observed));
        foreach ([[], [], ['again' => '1']] as $query) {
            [$page, $stats] = explode('|', $ours->get("$app/index.php", $query));
            self::assertSame($plain->get("$app/index.php", $query), "$page|");
        }
        $stats = json_decode($stats, true);
        self::assertSame(self::phpBinds() ? [true, 1, ''] : [false, 0, ''], [$stats['bound'] > 0, $stats['replayed'], $ours->log()]);
    }

    public static function pages(): array
    {
        return ['Symfony' => ['symfony'], 'Laravel' => ['laravel']];
    }

    /** @dataProvider pages */
    #[DataProvider('pages')]
    public function testItHearsOfEachFileAndClassOfARealPage(string $name): void
    {
        $ini = OtherExtension::neighbour('files,symbols') + ['error_reporting' => E_ALL & ~E_DEPRECATED];
        $script = RealApp::in('auth') . "/public/$name.php";
        $last = fn (Fpm $fpm) => explode('|', array_map(fn () => $fpm->get($script), range(1, 20))[19]);
        [[$expected], [$bound, $stats]] = array_map($last, self::pair($ini));
        self::assertSame($expected, $bound);
        [$preloaded, $moreStats] = $last(self::pair($ini + ['locator.auto_preload' => 1, 'locator.cache_ttl' => -1])[1]);
        self::assertEqualsCanonicalizing(explode("\n", $expected), explode("\n", $preloaded));
        $counts = [json_decode($stats)->bound, json_decode($moreStats)->preloaded, 30 * json_decode($stats)->replayed];
        self::assertSame(self::phpBinds(), min($counts) > 100, json_encode($counts));
    }

    private static function pair(array $ini): array
    {
        static $report;
        $report ??= new Tree(['report.php' => self::REPORT]);
        $ini += ['auto_append_file' => "$report/report.php"] + self::INI;

        return [new Fpm($ini, hasExtension: false), new Fpm($ini)];
    }

    private static function project(): Tree
    {
        static $project;

        return $project ??= Project::install(['autoload' => ['psr-4' => ['' => 'src'], 'files' => ['functions.php']]], [
            'src/A.php' => '<?php class A extends B implements I { use T; }',
            'src/B.php' => '<?php class B extends C {}',
            'src/C.php' => '<?php class C {}',
            'src/Late.php' => '<?php class Late extends B {}',
            'src/I.php' => '<?php interface I {}',
            'src/T.php' => '<?php trait T {}',
            'functions.php' => "<?php\nif (!function_exists('one')) { function one() {} }\nif (!function_exists('neighbour_hears')) { function neighbour_hears() {} }\n"
                . "if (function_exists('One')) { function two() {}\nreturn 0; }",
        ], [], '-a');
    }
}
