<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** findFile() against Composer's, for seeded random mappings and names. */
final class DifferentialTest extends TestCase
{
    public function testBothKindsOfAutoloaderNameComposersFile(): void
    {
        class_exists(ClassLoader::class, false) || require 'Composer/Autoload/ClassLoader.php';
        mt_srand(2);
        $pick = fn (array $items) => $items[mt_rand(0, count($items) - 1)];
        $name = fn (string $glue, int $most) => implode($glue, array_map(fn () => $pick(['A', 'B', 'Ab', 'A_B']), range(1, mt_rand(1, $most))));
        $tree = new Tree(array_fill_keys(array_map(fn () => 'r' . mt_rand(1, 3) . '/' . $name('/', 3) . '.php', range(1, 120)), ''));
        for ($round = 0, $hits = 0; $round < 200; $round++) {
            [$composer, $own] = [new ClassLoader(), new Autoloader()];
            foreach (range(0, mt_rand(0, 6)) as $ignored) {
                $roots = array_map(fn () => "$tree/r" . mt_rand(1, 3) . $pick(['', '/A', '/B']), range(1, mt_rand(1, 2)));
                [$prefix, $prepend] = [$pick(['', $name('\\', 2) . '\\', $name('\\', 1) . '\\']), (bool) mt_rand(0, 1)];
                if (mt_rand(0, 2) === 0) {
                    $composer->add($prefix = rtrim($prefix, $pick(['', '\\'])), $roots, $prepend);
                    $own->addPsr0($prefix, $roots, $prepend);
                } else {
                    $composer->addPsr4($prefix, $roots, $prepend);
                    $own->addPsr4($prefix, $roots, $prepend);
                }
            }
            $composer->addClassMap($map = [$name('\\', 2) => __FILE__]);
            $own->addClassMap($map);
            foreach (array_map(fn () => $name('\\', 4), range(1, 40)) as $class) {
                $hits += (int) (bool) $expected = $composer->findFile($class);
                self::assertSame([$expected, $expected], [Autoloader::fromComposer($composer)->findFile($class), $own->findFile($class)], $class);
            }
        }
        self::assertGreaterThan(800, $hits);
    }

    public function testTwoVendorDirectoriesHaveTheSameWinner(): void
    {
        $project = fn (string $name, bool $prepend) => Project::install(
            ['name' => "acme/$name", 'autoload' => ['psr-4' => ['App\\' => 'src']], 'config' => ['prepend-autoloader' => $prepend]],
            ['src/A.php' => Tree::declare('App\A', $name)],
        );
        $first = $project('first', true);
        foreach (['second' => $project('second', true), 'first' => $project('second', false)] as $winner => $second) {
            $code = "require '$first/vendor/autoload.php'; require '$second/vendor/autoload.php'; echo App\\A::FROM;";
            self::assertSame([$winner, $winner], array_map(fn (int $on) => Process::php(['-r', $code], ['locator.composer' => $on])->ok(), [0, 1]));
        }
    }

    public function testApcuIsReadAndFilledAsBeforeButHidesNoClass(): void
    {
        $tree = new Tree(['A.php' => Tree::declare('A'), 'B.php' => Tree::declare('B'), 'elsewhere.php' => Tree::declare('C')]);
        $code = <<<PHP
            require 'Composer/Autoload/ClassLoader.php';
            \$loader = new Composer\Autoload\ClassLoader();
            \$loader->addPsr4('', '$tree');
            \$loader->setApcuPrefix('p');
            \$loader->register();
            apcu_store(['pB' => false, 'pC' => '$tree/elsewhere.php']);
            echo json_encode([class_exists('A'), apcu_fetch('pA'), class_exists('B'), class_exists('C')]);
            PHP;
        self::assertSame([true, "$tree/A.php", true, true], Process::php(['-r', $code], ['locator.composer' => 1, 'apc.enable_cli' => 1])->json());
    }
}
