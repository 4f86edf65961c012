<?php

// The first of the three parts of a GeneratedProject's page, each of which asks for a third of the classes.
// phpcs:disable PSR1.Files.SideEffects

declare(strict_types=1);

use Locator\Tests\Support\MemoryWrapper;

/** Prints something with the whole backtrace. */
function seen(mixed $what, ?array $trace = null): void
{
    $trace ??= debug_backtrace();
    array_walk_recursive($trace, static function (mixed &$value): void {
        $value = is_object($value) ? $value::class : $value;
    });
    echo json_encode([$what, $trace], JSON_UNESCAPED_SLASHES), "\n";
}

PHP_SAPI === 'cli' && parse_str(getenv('QUERY_STRING'), $_GET);
isset($_GET['reset']) && exit((string) opcache_reset());
set_error_handler(static function (int $level, string $message, string $file, int $line): void {
    seen([$level === E_WARNING ? 'Warning' : $level, $message, $file, $line]);
});
$loader = require __DIR__ . '/vendor/autoload.php';
$plugin = require __DIR__ . '/plugin/vendor/autoload.php';
$loader->addPsr4('Odd\\', [__DIR__ . '/nowhere/../odd', __DIR__ . '//src/.././odd/']);
$loader->addPsr4('Archive\\', 'phar://' . __DIR__ . '/lib.phar');
// On a loader of its own, since nothing is remembered of a loader that has a wrapper's directory.
$plugin->isClassMapAuthoritative() ? ($plugin = new $plugin())->register() : null;
$plugin->addPsr4('Memory\\', 'mem://root/');
require __DIR__ . '/MemoryWrapper.php';
MemoryWrapper::install();
MemoryWrapper::$listener = static function (string $method, string $path): void {
    seen([$method, $path]);
    // Which file PHP's stat cache holds is no part of the rule.
    clearstatcache();
};
foreach (glob(__DIR__ . '/memory/*.php') as $path) {
    MemoryWrapper::$files['mem://root//' . basename($path)] = file_get_contents($path);
}
$_GET['foreign'] && spl_autoload_register(static fn (string $class) => seen($class), true, $_GET['foreign'] === '1');

function ask(int $part): void
{
    foreach (array_chunk(explode(' ', $_GET['classes']), 15)[$part] as $n => $class) {
        if ($_GET['invalidate'] && $n % 4 === 0) {
            opcache_invalidate(__DIR__ . '/settings.php', true);
            require __DIR__ . '/settings.php';
        }
        try {
            $exists = class_exists($class) || interface_exists($class, false) || trait_exists($class, false);
            $found = $exists ? new ReflectionClass($class) : null;
            $constants = array_keys($found?->getConstants() ?? []);
            seen([$class, $found?->getFileName(), $constants, isset($GLOBALS['_' . 'ENV'])]);
            $found?->hasConstant('VERSION') && seen([$class::VERSION, class_parents($class), class_implements($class)]);
        } catch (Throwable $thrown) {
            seen([$thrown->getMessage(), $thrown->getFile(), $thrown->getLine()], $thrown->getTrace());
        }
    }
}

function sum_up(): void
{
    global $before, $loader;
    seen([get_included_files(), preg_replace('~\0.*~', '', array_slice(get_declared_classes(), $before))]);
    seen([array_values(preg_grep('~\d$~', get_declared_interfaces())), get_declared_traits()]);
    $stats = extension_loaded('locator') ? json_encode(Locator\Autoloader::fromComposer($loader)->getStats()) : '';
    echo "stats:$stats";
}

$before = count(get_declared_classes());
ask(0);
