--TEST--
Classes load in shutdown functions, destructors and output handlers
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

foreach (['Own\\' => (new Autoloader())->register(), 'Composed\\' => stand_in()] as $prefix => $loader) {
    $loader->addClassMap(array_fill_keys(["{$prefix}A", "{$prefix}B", "{$prefix}C"], __DIR__ . '/declare-wanted.inc'));
}
function both(string $name): string
{
    return json_encode(array_map(fn ($class) => class_exists($GLOBALS['wanted'] = $class), ["Own\\$name", "Composed\\$name"])) . "\n";
}
register_shutdown_function(fn () => print(both('A')));
$object = new class {
    public function __destruct()
    {
        echo both('B');
    }
};
ob_start(fn ($output) => $output . both('C'));
?>
--EXPECT--
[true,true]
[true,true]
[true,true]
