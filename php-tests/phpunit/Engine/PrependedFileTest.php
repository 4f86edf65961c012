<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\BuiltInServer;
use Locator\Tests\Support\CommandLine;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** However a load ends, OPcache must not take its file for the script that PHP compiles next. */
final class PrependedFileTest extends TestCase
{
    /** The class file, the last code of the prepended file, and what that prints. */
    public static function lastLoads(): array
    {
        return [
            'a class that can be bound' => ['class A {}', 'echo (int) class_exists("A");', '1'],
            'a class that is linked' => ['class A extends B {}', 'echo (int) class_exists("A");', '1'],
            'a file with code' => ['class A {} echo "ran,";', 'echo (int) class_exists("A");', 'ran,1'],
            'a file that throws' => ['throw new Exception("thrown");', 'try { new A(); } catch (Exception $e) { echo $e->getMessage(); }', 'thrown'],
            'a file that is not included again' => ['function a() {}', 'require __DIR__ . "/A.php"; echo (int) class_exists("A");', '0'],
            'a file outside open_basedir' => ['class B {}', 'require __DIR__ . "/A.php"; $add(["C" => __DIR__ . "/A.php"]); ini_set("open_basedir", __DIR__ . "/page"); echo (int) class_exists("C");', '0'],
            'a file that does not run' => ['class A {}', 'opcache_compile_file(__DIR__ . "/B.php"); echo (int) (bool) $loader->findFile("A");', '1'],
        ];
    }

    /** @dataProvider lastLoads */
    #[DataProvider('lastLoads')]
    public function testTheRequestedPageAndTheAppendedFileRun(string $class, string $code, string $output): void
    {
        $tree = new Tree([
            'A.php' => "<?php $class",
            'B.php' => '<?php class B {}',
            'page/index.php' => '<?php echo ",page";',
            'page/append.php' => '<?php echo ",appended";',
            'prepend.php' => '<?php require "Composer/Autoload/ClassLoader.php";
                $loader = ini_get("locator.composer") ? new Composer\Autoload\ClassLoader() : new Locator\Autoloader();
                $loader->addPsr4("", __DIR__); $loader->register(); $add = $loader->addClassMap(...);' . $code,
        ]);
        $files = ['auto_prepend_file' => "$tree/prepend.php", 'auto_append_file' => "$tree/page/append.php"];
        foreach ([CommandLine::class, BuiltInServer::class, Fpm::class] as $kind) {
            foreach ([['locator.composer' => 1], ['locator.composer' => 1, 'locator.bind' => 0], []] as $ini) {
                $sapi = new $kind($ini + $files);
                $pages = array_map(fn () => $sapi->get("$tree/page/index.php"), [1, 2]);
                self::assertSame(array_fill(0, 2, "$output,page,appended"), $pages, $kind . json_encode($ini));
            }
        }
    }
}
