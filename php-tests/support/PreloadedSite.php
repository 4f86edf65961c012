<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/**
 * One FPM worker with automatic preloading, and a page that can be told what to do before and after its first autoload.
 * Each class tells by its constant FROM which file it came from.
 */
final class PreloadedSite
{
    private const PAGE = <<<'PHP'
        <?php
        require __DIR__ . '/ClassLoader.php';
        function loader(string $directory): object {
            $loader = $_GET['own'] ? new Locator\Autoloader() : new Composer\Autoload\ClassLoader();
            $loader->addPsr4('App\\', __DIR__ . "/$directory");
            $loader->register(true);
            return $loader;
        }
        $loader = loader($_GET['release']);
        $_GET['before'] && require __DIR__ . "/steps/$_GET[before].php";
        class_exists('App\First');
        $early = array_values(array_diff(preg_filter('~^App\W~', '', get_declared_classes()), ['First']));
        sort($early);
        $_GET['after'] && require __DIR__ . "/steps/$_GET[after].php";
        $from = array_map(fn ($class) => ("App\\$class")::FROM, explode(' ', $_GET['use']));
        $stats = ($_GET['own'] ? $loader : Locator\Autoloader::fromComposer($loader))->getStats();
        echo json_encode(['early' => implode(' ', $early), 'from' => implode(' ', $from)] + $stats);
        PHP;

    public readonly Tree $tree;
    public readonly Fpm $fpm;

    /**
     * @param array<string, string> $files Besides the classes First, A and B, and Child, which extends A.
     * @param array<string, string|int> $ini
     */
    public function __construct(array $files = [], array $ini = [], private readonly bool $isOwn = false)
    {
        $this->tree = new Tree($files + self::release('src') + [
            'ClassLoader.php' => file_get_contents('Composer/Autoload/ClassLoader.php', true),
            'index.php' => self::PAGE,
        ]);
        $ini += ['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => -1];
        $ini += ['error_log' => "$this->tree/errors"];
        $this->fpm = new Fpm($ini + ['opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1]);
    }

    /** @return array<string, string> */
    public static function release(string $directory): array
    {
        $files = ["$directory/Child.php" => '<?php namespace App; class Child extends A {}'];
        foreach (['First', 'A', 'B'] as $class) {
            $files["$directory/$class.php"] = Tree::declare("App\\$class", $directory);
        }

        return $files;
    }

    public function log(): string
    {
        return is_file("$this->tree/errors") ? file_get_contents("$this->tree/errors") : '';
    }

    /** The page as it is. `$before` and `$after` are PHP code. */
    public function page(
        string $use = 'A B Child',
        string $before = '',
        string $after = '',
        string $release = 'src',
    ): string {
        $query = ['use' => $use, 'release' => $release, 'own' => (string) (int) $this->isOwn];
        foreach (['before' => $before, 'after' => $after] as $name => $code) {
            $query[$name] = $code === '' ? '' : md5($code);
            $code === '' || $this->tree->write(["steps/$query[$name].php" => "<?php $code"]);
        }

        return $this->fpm->get("$this->tree/index.php", $query);
    }

    /** @return array<string, string|int> The classes that existed `early`, where those used came `from`, and the counts. */
    public function get(string ...$arguments): array
    {
        return json_decode($page = $this->page(...$arguments), true) ?? throw new RuntimeException($page);
    }

    /** @return array<string, string|int> The last of twenty requests. */
    public function learn(string ...$arguments): array
    {
        return array_map(fn (): array => $this->get(...$arguments), range(1, 20))[19];
    }
}
