<?php

// The index.php of a GeneratedProject.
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

$before = count(get_declared_classes());
foreach (explode(' ', $_GET['classes']) as $class) {
    try {
        $exists = class_exists($class) || interface_exists($class, false) || trait_exists($class, false);
        $found = $exists ? new ReflectionClass($class) : null;
        seen([$class, $found?->getFileName(), array_keys($found?->getConstants() ?? []), isset($GLOBALS['_' . 'ENV'])]);
        $found?->hasConstant('VERSION') && seen([$class::VERSION, class_parents($class), class_implements($class)]);
    } catch (Throwable $thrown) {
        seen([$thrown->getMessage(), $thrown->getFile(), $thrown->getLine()], $thrown->getTrace());
    }
}
seen([get_included_files(), preg_replace('~\0.*~', '', array_slice(get_declared_classes(), $before))]);
echo 'stats:', extension_loaded('locator') ? json_encode(Locator\Autoloader::fromComposer($loader)->getStats()) : '';
