<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Symfony, Laravel and PHPUnit, with the stand-in and without, in each of Composer's modes. */
final class RealAppTest extends TestCase
{
    /** Prints how many classes the native callback loaded, and its looks at the disk. */
    private const STATS = <<<'PHP'
        <?php
        foreach (Composer\Autoload\ClassLoader::getRegisteredLoaders() as $loader) {
            echo json_encode(Locator\Autoloader::fromComposer($loader)->getStats());
        }
        PHP;

    public static function modes(): array
    {
        return array_map(fn (string $mode) => [$mode], array_combine(array_keys(RealApp::MODES), array_keys(RealApp::MODES)));
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testPagesAreTheSameUnderTheCliAndFpm(string $mode): void
    {
        $app = RealApp::in($mode);
        $ini = ['auto_append_file' => new Tree(['stats.php' => self::STATS]) . '/stats.php', 'apc.enable_cli' => 1];
        $ini += ['error_reporting' => E_ALL & ~E_DEPRECATED];
        foreach ([['Symfony', '0'], ['Symfony', '1'], ['Laravel', '0']] as [$framework, $debug]) {
            [$page, $environment] = ["$app/public/" . strtolower($framework) . '.php', ['APP_DEBUG' => $debug]];
            // The stand-in goes first, so that Symfony builds its container on it.
            foreach ([1, 0] as $setting) {
                $fpm = new Fpm($own = $ini + ['locator.composer' => $setting]);
                $cli = Process::run([PHP_BINARY, ...Process::flags($own), $page], null, $environment);
                foreach ([$cli->ok(), $fpm->get($page, [], $environment), $fpm->get($page, [], $environment)] as $output) {
                    [$html, $stats] = explode("\n", $output, 2);
                    self::assertSame("<h1>Hello $framework</h1>", $html, $output);
                    $loaded = json_decode($stats, true, 2, JSON_THROW_ON_ERROR)['loaded'];
                    // Symfony's debug loader takes the entry off the stack.
                    $setting === 1 && $debug === '0' ? self::assertGreaterThan(50, $loaded) : self::assertLessThan(10, $loaded);
                }
                self::assertSame('', $fpm->log() . $cli->err);
            }
        }
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testAPageWithDoctrineAFormAndTwigIsTheSameWhenBound(string $mode): void
    {
        $append = '<?php echo json_encode([get_declared_classes(), get_included_files()]), "|";' . substr(self::STATS, 5);
        $ini = ['auto_append_file' => new Tree(['stats.php' => $append]) . '/stats.php', 'opcache.validate_timestamps' => 0];
        $ini += ['error_reporting' => E_ALL & ~E_DEPRECATED, 'opcache.protect_memory' => 1];
        Process::php([$page = RealApp::in($mode) . '/public/shop.php'])->ok();
        $servers = array_map(fn (int $on) => new Fpm($ini + ['locator.composer' => $on]), [0, 1]);
        foreach ([1, 2, 3] as $request) {
            [[$composers], [$ours, $stats]] = array_map(fn (Fpm $fpm) => explode('|', $fpm->get($page)), $servers);
            self::assertSame($composers, $ours);
        }
        self::assertStringStartsWith('<h1>21 products, the latest Teapot</h1>', $ours);
        self::assertGreaterThan(300, json_decode($stats, true)['bound']);
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testPhpunitIsTheSameUnderTheCliAndFpm(string $mode): void
    {
        $app = RealApp::in($mode);
        $work = new Tree(['phpunit.php' => "<?php require '$app/bin/phpunit';", 'stats.php' => self::STATS, 'before.php' => <<<PHP
            <?php
            // PHPUnit starts its child processes with the binary that runs it, which must not be FPM.
            PHP_SAPI === 'cli' || \$_SERVER['argv'] = ['phpunit', '--do-not-cache-result', '--filter', 'Mocks', '$app/tests'];
            // Those children have no arguments, and must print nothing of their own.
            isset(\$_SERVER['argv'][1]) && register_shutdown_function(fn () => require __DIR__ . '/stats.php');
            PHP]);
        $outputs = [];
        foreach ([0, 1] as $setting) {
            $ini = ['locator.composer' => $setting, 'apc.enable_cli' => 1, 'auto_prepend_file' => "$work/before.php"];
            $ini += ['error_reporting' => E_ALL & ~E_DEPRECATED];
            $both = Process::php(['bin/phpunit', '--do-not-cache-result', 'tests'], $ini, $app)->ok()
                . (new Fpm($ini))->get("$work/phpunit.php");
            self::assertSame(2, preg_match_all($setting ? '~"loaded":\d\d+~' : '~"loaded":0~', $both), $both);
            $outputs[] = preg_replace('~Time: .*|\{"loaded.*?\}~', '', $both);
        }
        self::assertContainsAll(['OK (2 tests, 2 assertions)', 'OK (1 test, 1 assertion)'], $outputs[0]);
        self::assertSame($outputs[0], $outputs[1]);
    }

    /** @dataProvider modes */
    #[DataProvider('modes')]
    public function testFindFileAndClasspathAgreeWithComposerOnEveryClass(string $mode): void
    {
        $code = <<<'PHP'
            $composer = require "$argv[1]/vendor/autoload.php";
            [$view, $locator] = [Locator\Autoloader::fromComposer($composer), Locator\ResourceLocator::fromComposer($composer)];
            $classes = array_keys(require "$argv[2]/vendor/composer/autoload_classmap.php");
            // Twice: from the disk, and from memory.
            foreach ([...$classes, ...$classes] as $class) {
                $file = $composer->findFile($class);
                $resource = $locator->findResource('classpath:/' . strtr($class, '\\', '/') . '.php');
                $view->findFile($class) === $file && $resource === realpath($file) || print("$class\n");
            }
            echo count($classes) > 7000 ? 'all' : 'too few';
            PHP;
        self::assertSame('all', Process::php(['-r', $code, RealApp::in($mode), RealApp::in('opti')], ['apc.enable_cli' => 1, 'display_errors' => 0])->ok());
    }

    /** Symfony reads the backtrace to tell a class with a missing optional parent from a missing class. */
    public function testSymfonyStillSeesAMissingParent(): void
    {
        $tree = new Tree(['Cold.php' => '<?php class Cold extends Gone {}', 'Warm.php' => '<?php class Warm extends Gone {}']);
        $code = <<<'PHP'
            $composer = require "$argv[1]/vendor/autoload.php";
            $composer->addPsr4('', $argv[2]);
            Locator\Autoloader::fromComposer($composer)->findFile('Warm');
            foreach (['Cold', 'Warm'] as $class) {
                var_export((new Symfony\Component\DependencyInjection\ContainerBuilder())->getReflectionClass($class, false));
            }
            PHP;
        foreach ([0, 1] as $setting) {
            $ini = ['locator.composer' => $setting, 'error_reporting' => E_ALL & ~E_DEPRECATED];
            self::assertSame('NULLNULL', Process::php(['-r', $code, RealApp::in('inst'), $tree->path], $ini)->ok());
        }
    }

    public function testAWarmRequestMakesNoFileSystemCallToFindAClass(): void
    {
        $page = RealApp::in('inst') . '/public/laravel.php';
        $callsOfLastRequest = function (int $setting) use ($page): array {
            $work = new Tree(['mark.php' => "<?php file_exists('/mark');"]);
            $ini = ['locator.composer' => $setting, 'locator.cache_ttl' => -1, 'opcache.validate_timestamps' => 0, 'auto_prepend_file' => "$work/mark.php"];
            Process::run(['strace', '-e', 'trace=%file', '-o', "$work/calls", Process::setting('PHP_CGI'), ...Process::flags($ini), '-T', '3', $page])->ok();

            return preg_grep('~/vendor/.*/[A-Z]\w*\.php~', explode("\n", array_slice(explode('"/mark"', file_get_contents("$work/calls")), -1)[0]));
        };
        self::assertGreaterThan(200, count($callsOfLastRequest(0)));
        self::assertSame([], $callsOfLastRequest(1));
    }
}
