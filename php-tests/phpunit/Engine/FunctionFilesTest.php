<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** A file that only declares functions is replayed, and a program cannot tell. */
final class FunctionFilesTest extends TestCase
{
    private const PAGE = <<<'PHP'
        <?php
        require __DIR__ . '/ClassLoader.php';
        (new Composer\Autoload\ClassLoader())->register();
        register_shutdown_function(function () {
            $place = fn ($name) => [$name, ($function = new ReflectionFunction($name))->getFileName(), $function->getStartLine()];
            echo json_encode([array_map($place, get_defined_functions()['user']), get_included_files()]);
            echo '|';
            ob_start();
            phpinfo(INFO_MODULES);
            echo preg_match('~Function files replayed\D+(\d+)~', ob_get_clean(), $match) ? $match[1] : 0;
        });
        $_GET['own'] && require __DIR__ . '/own.php';
        var_dump(require __DIR__ . '/functions.php');
        echo function_exists('counted') ? counted() . counted() : '';
        $_GET['again'] && var_dump(require __DIR__ . '/functions.php');
        PHP;
    private const GUARDED = "if (!function_exists('one')) { function one() {} }\nif (!function_exists('two')) { function two() {} }";

    /** The file, the program's own earlier one, and whether it is replayed without that and with it. */
    public static function files(): array
    {
        $two = 'function two() {}';

        return [
            'guards' => [self::GUARDED, $two, [1, 1]],
            'a version test' => ["if (PHP_VERSION_ID < 80000) { return; }\n" . self::GUARDED . ' return 7;', $two, [1, 1]],
            'an early return' => ["if (function_exists('Two')) { return 'had'; } if (true) { function one() {} }", $two, [1, 1]],
            'one guard for two' => ["if (!function_exists('\\\\one')) { function one() {}\nfunction two() {} }", $two, [1, 0]],
            'both branches' => ["if (false === function_exists('two')) { function one() {} } else {\nfunction one() {} }", $two, [1, 1]],
            'a static variable' => ["if (!function_exists('counted')) { function counted() { static \$n = 0; return ++\$n; } }", $two, [1, 1]],
            'a namespace' => ["namespace N; if (!function_exists('N\\one')) { function one() {} }", 'namespace N; function function_exists() { echo "mine"; return true; }', [1, 0]],
            'output' => [self::GUARDED . ' echo "also";', $two, [0, 0]],
            'a constant' => [self::GUARDED . ' define("C", 1);', $two, [0, 0]],
            'a closure' => [self::GUARDED . ' return fn () => 1;', $two, [0, 0]],
        ];
    }

    /** @dataProvider files */
    #[DataProvider('files')]
    public function testAProgramSeesTheSameAsWithoutTheExtension(string $file, string $own, array $replays): void
    {
        $site = new Tree([
            'ClassLoader.php' => file_get_contents('Composer/Autoload/ClassLoader.php', true),
            'index.php' => self::PAGE,
            'functions.php' => "<?php $file",
            'own.php' => "<?php $own",
        ]);
        $ini = ['locator.composer' => 1, 'opcache.protect_memory' => 1, 'opcache.revalidate_freq' => 0];
        [$plain, $ours] = [new Fpm($ini, hasExtension: false), new Fpm($ini)];
        $compare = function (int $hasOwn, int $isRepeated) use ($site, $plain, $ours): int {
            $query = ['own' => "$hasOwn", 'again' => "$isRepeated"];
            [$page, $count] = explode('|', $ours->get("$site/index.php", $query));
            self::assertSame($plain->get("$site/index.php", $query), "$page|0");

            return (int) $count;
        };
        $compare(0, 0);
        self::assertSame(self::phpBinds() ? $replays : [0, 0], [$compare(0, 0), $compare(1, 0)]);
        $compare(0, 1);
        $site->write(['functions.php' => "<?php if (!function_exists('edited')) { function edited() {} }"]);
        touch("$site/functions.php", time() - 100);
        self::assertSame((int) self::phpBinds(), $compare(0, 0));
    }
}
