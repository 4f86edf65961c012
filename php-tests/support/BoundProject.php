<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** Pages with Composer's loader whose four classes can all be bound. It needs no Composer to be made. */
final class BoundProject
{
    private const HEAD = <<<'PHP'
        <?php
        require __DIR__ . '/ClassLoader.php';
        $loader = new Composer\Autoload\ClassLoader();
        $loader->addPsr4('App\\', __DIR__ . '/src');
        $loader->register();

        PHP;

    public readonly string $page;
    /** Autoloads an unrelated class first, and asks PHP how many of the four it knows by then. */
    public readonly string $preloadingPage;
    private readonly Tree $tree;

    public function __construct()
    {
        $this->tree = new Tree([
            'ClassLoader.php' => file_get_contents('Composer/Autoload/ClassLoader.php', true),
            'src/Named.php' => '<?php namespace App; interface Named { function name(): string; }',
            'src/Naming.php' => '<?php namespace App; trait Naming { function name(): string { return self::V; } }',
            'src/Page.php' => '<?php namespace App; final class Page extends Base implements Named { use Naming; }',
            'index.php' => self::HEAD . <<<'PHP'
                echo 'release ', (new App\Page())->name();
                $stats = Locator\Autoloader::fromComposer($loader)->getStats();
                echo ", $stats[bound] of $stats[loaded] classes bound\n";
                PHP,
            'src/First.php' => '<?php namespace App; class First {}',
            'preloading.php' => self::HEAD . <<<'PHP'
                new App\First();
                $early = class_exists('App\Page', false) + class_exists('App\Base', false)
                    + interface_exists('App\Named', false) + trait_exists('App\Naming', false);
                echo 'release ', (new App\Page())->name(), ", $early of 4 classes preloaded\n";
                PHP,
        ]);
        $this->preloadingPage = "$this->tree/preloading.php";
        $this->page = "$this->tree/index.php";
        $this->release('1');
    }

    /** Changes the class that the others build on. */
    public function release(string $name): void
    {
        $this->tree->write(['src/Base.php' => "<?php namespace App; abstract class Base { const V = '$name'; }"]);
    }

    public static function output(string $release, int $bound = 4): string
    {
        return "release $release, $bound of 4 classes bound";
    }

    public static function preloadingOutput(string $release, int $preloaded = 4): string
    {
        return "release $release, $preloaded of 4 classes preloaded";
    }
}
