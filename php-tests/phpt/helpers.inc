<?php

declare(strict_types=1);

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;
use Locator\Tests\Support\Tree;

require_once __DIR__ . '/../support/MemoryWrapper.php';
require_once __DIR__ . '/../support/Tree.php';
require_once 'Composer/Autoload/ClassLoader.php';
class_alias(Tree::class, 'Tree');

// An error handler sees even what the @ operator hides.
set_error_handler(static function (int $level, string $message): bool {
    echo "PHP says: $message\n";
    return true;
});

/** A fresh Composer loader with the native callback behind its entry. */
function stand_in(bool $prepend = true): ClassLoader
{
    ini_set('locator.composer', '1');
    $loader = new ClassLoader();
    $loader->register($prepend);

    return $loader;
}

/**
 * Runs a scenario with a plain Autoloader, with a stand-in at the head of the stack, and with one behind another
 * loader. In each run "App" stands for a new namespace, which is mapped to `src`. Equal outputs are printed once.
 *
 * @param array<string, string> $files
 * @param callable(Autoloader, string, Tree): void $scenario
 */
function with_each_loader(array $files, callable $scenario): void
{
    static $runs = 0;
    $outputs = [];
    foreach (['plain', 'first', 'behind'] as $kind) {
        $app = 'App' . ++$runs;
        $tree = new Tree(str_replace('App', $app, $files));
        $before = spl_autoload_functions();
        if ($kind === 'behind') {
            spl_autoload_register(static fn (): bool => false);
        }
        $loader = $kind === 'plain' ? (new Autoloader())->register() : Autoloader::fromComposer(stand_in(false));
        $loader->addPsr4("$app\\", "$tree/src");
        ob_start();
        $scenario($loader, $app, $tree);
        $outputs[$kind] = str_replace([$tree->path, $app], ['', 'App'], ob_get_clean());
        foreach (spl_autoload_functions() as $entry) {
            in_array($entry, $before, true) || spl_autoload_unregister($entry);
        }
    }
    echo count(array_unique($outputs)) === 1 ? $outputs['plain'] : print_r($outputs, true);
}

function show(mixed ...$values): void
{
    $json = static fn (mixed $value): string => json_encode($value, JSON_UNESCAPED_SLASHES | JSON_INVALID_UTF8_SUBSTITUTE);
    echo implode(' ', array_map($json, $values)), "\n";
}

function attempt(callable $action): void
{
    try {
        show($action());
    } catch (Throwable $thrown) {
        echo $thrown::class, ': ', $thrown->getMessage(), "\n";
    }
}

/** A logger that hands each record to $listener, or else prints it. */
function logger(?Closure $listener = null): object
{
    return new class ($listener) {
        public function __construct(public ?Closure $listener)
        {
        }

        /** @param array<string, string> $context */
        public function log(string $level, string $message, array $context): void
        {
            $this->listener ? ($this->listener)($level, $message, $context) : print("[$level] $message\n");
        }
    };
}

/** Replaces file:// with a wrapper that passes each file's content through $rewrite. */
function rewrite_files(Closure $rewrite): void
{
    require_once __DIR__ . '/RewritingWrapper.inc';
    Locator\Tests\RewritingWrapper::install($rewrite);
}
