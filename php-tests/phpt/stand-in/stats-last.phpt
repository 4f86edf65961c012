--TEST--
A loader's counts last across unregister() and register(), and end with it
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['A.php' => Tree::declare('A'), 'B.php' => Tree::declare('B')]);
$loader = stand_in();
$loader->addPsr4('', $tree->path);
class_exists('A');
$loader->unregister();
$loader->register();
class_exists('B');
// PHP 8.5 deprecates this way to empty the stack.
set_error_handler(fn () => true);
spl_autoload_unregister('spl_autoload_call');
restore_error_handler();
$reference = WeakReference::create($loader);
$copy = clone $loader;
unset($loader);
show($reference->get(), Autoloader::fromComposer(stand_in())->getStats()['loaded'], Autoloader::fromComposer($copy)->getStats()['loaded']);

$tree->write(['C.php' => Tree::declare('C'), 'D.php' => Tree::declare('D')]);
$loader = stand_in();
$loader->addPsr4('', $tree->path);
foreach (['C', 'D'] as $class) {
    $loader->register();
    class_exists($class);
    $loader->unregister();
}
show(Autoloader::fromComposer($loader)->getStats()['loaded']);
?>
--EXPECT--
null 0 0
2
