<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** The Laravel page, side by side with other extensions. */
final class CoexistenceTest extends TestCase
{
    public static function neighbours(): array
    {
        return [
            'tracing JIT' => [['opcache.jit' => 'tracing', 'opcache.jit_buffer_size' => '32M', 'opcache.jit_hot_func' => 1], 'opcache_get_status()["jit"]["on"]'],
            'function JIT' => [['opcache.jit' => 'function', 'opcache.jit_buffer_size' => '64M'], 'opcache_get_status()["jit"]["on"]'],
            'file cache' => [['opcache.file_cache' => 'TEMP'], 'glob(ini_get("opcache.file_cache") . "/*")'],
            'file cache only' => [['opcache.file_cache' => 'TEMP', 'opcache.file_cache_only' => 1], 'glob(ini_get("opcache.file_cache") . "/*")'],
            'protected memory' => [['opcache.protect_memory' => 1], 'opcache_get_status()["opcache_enabled"]'],
            'reset after each request' => [[], 'opcache_reset()'],
            'APCu' => [[], 'apcu_store("a", 1) && apcu_fetch("a")'],
            'Xdebug' => [OtherExtension::xdebug('develop,coverage'), 'xdebug_info("mode")'],
            'PCOV' => [OtherExtension::pcov(), 'is_array(pcov\collect())'],
        ];
    }

    /** @dataProvider neighbours */
    #[DataProvider('neighbours')]
    public function testThePageIsServedNatively(array $ini, string $isActive): void
    {
        $tree = new Tree(['after.php' => "<?php echo $isActive ? 'active ' : 'inactive ';"
            . ' echo Locator\Autoloader::fromComposer(current(Composer\Autoload\ClassLoader::getRegisteredLoaders()))->getStats()["loaded"];']);
        $ini += ['error_reporting' => E_ALL & ~E_DEPRECATED];
        $fpm = new Fpm($ini + ['locator.composer' => 1, 'auto_append_file' => "$tree/after.php"]);
        for ($request = 0; $request < 5; $request++) {
            self::assertMatchesRegularExpression('~^<h1>Hello Laravel</h1>\nactive 2\d\d$~', $fpm->get(RealApp::in('inst') . '/public/laravel.php'));
        }
        self::assertSame('', $fpm->log());
    }

    public function testXdebugCoversAnAutoloadedFile(): void
    {
        $tree = new Tree(['A.php' => "<?php\nclass A { static function f() {\nreturn 1; } }"]);
        $code = "xdebug_start_code_coverage(); (new Locator\\Autoloader())->addPsr4('', '$tree')->register(); A::f();"
            . " echo xdebug_get_code_coverage()['$tree/A.php'][3];";
        self::assertSame('1', Process::php(['-r', $code], OtherExtension::xdebug('coverage'))->ok());
    }

    public function testLoadedByDl(): void
    {
        $tree = new Tree(['locator.so' => '-> ' . Process::setting('LOCATOR_SO'), 'A.php' => Tree::declare('A', 'a'), 'B.php' => '']);
        $code = "dl('locator.so'); (\$l = new Locator\\Autoloader())->addPsr4('', '$tree')->register()->findFile('B');"
            . " unlink('$tree/B.php'); echo A::FROM, (int) class_exists('B');";
        $run = Process::php(['-n', '-r', $code], ['extension_dir' => $tree->path]);
        self::assertSame('a0', $run->ok() . $run->err);
    }
}
