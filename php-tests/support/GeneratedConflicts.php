<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/**
 * A project and its requests, from a seed, that do what preloading must foresee or learn from: aliases for each kind of
 * dependency, a loader in PHP whose answers change, direct requires, own versions, many entry scripts and new workers.
 */
final class GeneratedConflicts
{
    private const CLASSES = 16;
    private const REQUESTS = 500;
    private const BOOT = <<<'PHP'
        <?php
        function seen(mixed ...$facts): void { echo json_encode($facts), "\n"; }
        set_error_handler(fn ($level, $message) => seen($message));
        $loader = require __DIR__ . '/vendor/autoload.php';
        register_shutdown_function(function () use ($loader) {
            $view = extension_loaded('locator') ? Locator\Autoloader::fromComposer($loader) : null;
            echo 'preloaded:', $view?->getStats()['preloaded'];
        });
        $_GET['late'] && new App\First();
        $aliases = json_decode($_GET['aliases'], true);
        $alias = fn ($class) => isset($aliases[$class]) && class_alias($aliases[$class], $class);
        $_GET['loader'] && spl_autoload_register($alias, true, true);
        new App\First();
        $_GET['loader'] || array_map($alias, array_keys($aliases));
        $_GET['deed'] && require __DIR__ . "/deeds/$_GET[deed].php";
        foreach (explode(' ', $_GET['classes']) as $short) {
            $class = "App\\$short";
            seen($class::FROM, class_parents($class), class_implements($class), class_uses($class));
        }
        seen(App\UsesAnyTrait::$from, class_exists('App\AnyParent', false), class_exists('App\AnyResult', false));
        PHP;
    private const DEEDS = [
        'require' => '$had = get_declared_classes(); require __DIR__ . "/../src/NAME.php";'
            . ' seen(in_array(NAME::class, array_diff(get_declared_classes(), $had)));',
        'compile' => 'seen(opcache_compile_file(__DIR__ . "/../src/NAME.php"));',
        'declare' => 'class NAME { const FROM = "own"; }',
        'guard' => 'if (!class_exists(NAME::class, false)) { class NAME { const FROM = "own"; } }',
        'alias' => 'class_alias(First::class, NAME::class);',
        'child' => 'if (class_exists(Own::class, false)) { return; } class Own extends NAME {} seen("reached");',
        'relative' => '$loader->addPsr4("App\\\\", "other/NAME", true);',
        'absolute' => '$loader->addPsr4("App\\\\", __DIR__ . "/../other/NAME", true);',
    ];
    /** What each alias may stand for, and a class that depends on it. */
    private const ALIASES = [
        'AnyParent' => ['class NAME { const FROM = "NAME"; }', 'class NAME extends AnyParent {}'],
        'AnyInterface' => ['interface NAME { const FROM = "NAME"; }', 'class NAME implements AnyInterface {}'],
        'AnyTrait' => ['trait NAME { static $from = "NAME"; }', 'class NAME { use AnyTrait; const FROM = 1; }'],
        'AnyResult' => ['class NAME extends First {}', 'class NAME extends Maker { function make(): AnyResult {} }'],
    ];

    public readonly Tree $app;
    /** @var list<array{script: string, query: array<string, string>, event: string}> */
    public array $requests = [];

    public function __construct(int $seed)
    {
        mt_srand($seed);
        $flags = $seed % 3 ? [] : ['-o'];
        $this->app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], self::files(), [], ...$flags);
        $query = ['loader' => (string) ($seed % 2), 'late' => (string) (int) ($seed % 4 > 1)];
        $swaps = [];
        for ($number = 0; $number < self::REQUESTS; $number++) {
            $event = mt_rand(0, 150) ? '' : 'new worker';
            if ($query['loader'] && in_array($number, [200, 400], true)) {
                [$event, $swaps['App\C' . mt_rand(1, self::CLASSES)]] = ['new answer', 'App\First'];
            }
            $aliases = $swaps;
            foreach (array_keys(self::ALIASES) as $name) {
                $aliases["App\\$name"] = "App\\$name" . (mt_rand(0, 9) ? 1 : 2);
            }
            $class = 'C' . mt_rand(1, self::CLASSES);
            $deed = mt_rand(0, 39) || isset($swaps["App\\$class"]) ? '' : array_rand(self::DEEDS) . $class;
            $isAsked = static fn (int $n): bool => $n % 2 === 0 || mt_rand(0, 5) > 0;
            $classes = preg_filter('~^~', 'C', array_filter(range(1, self::CLASSES), $isAsked));
            $classes = implode(' ', [...$classes, ...preg_filter('~^~', 'Uses', array_keys(self::ALIASES))]);
            $this->requests[] = [
                'script' => "$this->app/entry" . (mt_rand(0, 2) ? mt_rand(1, 2) : mt_rand(1, 10)) . '.php',
                'query' => ['aliases' => json_encode($aliases), 'deed' => $deed, 'classes' => $classes] + $query,
                'event' => $event,
            ];
        }
    }

    /** @return array<string, string> */
    private static function files(): array
    {
        $source = static fn (string $code, string $name): string => '<?php namespace App; '
            . str_replace('NAME', $name, $code);
        $plain = 'class NAME { const FROM = "NAME"; }';
        $files = ['boot.php' => self::BOOT, 'src/First.php' => $source($plain, 'First')];
        $files['src/Maker.php'] = $source('class NAME { const FROM = 1; function make(): First {} }', 'Maker');
        foreach (range(1, self::CLASSES) as $n) {
            $files["src/C$n.php"] = $source($n > 4 && !mt_rand(0, 2) ? 'class NAME extends C1 {}' : $plain, "C$n");
            $files["other/C$n/C$n.php"] = $source('class NAME { const FROM = "other"; }', "C$n");
            foreach (self::DEEDS as $deed => $code) {
                $files["deeds/{$deed}C$n.php"] = $source($code, "C$n");
            }
            $files["entry$n.php"] = '<?php require __DIR__ . "/boot.php";';
        }
        foreach (self::ALIASES as $name => [$target, $user]) {
            $files += ["src/{$name}1.php" => $source($target, "{$name}1")];
            $files += ["src/{$name}2.php" => $source($target, "{$name}2")];
            $files += ["src/Uses$name.php" => $source($user, "Uses$name")];
        }

        return $files;
    }
}
