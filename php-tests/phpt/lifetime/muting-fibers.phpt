--TEST--
While a stream wrapper is suspended inside a load, other fibers' errors are their own
--FILE--
<?php

use Locator\Tests\Support\MemoryWrapper;

require __DIR__ . '/../helpers.inc';

MemoryWrapper::install();
MemoryWrapper::$listener = fn () => Fiber::getCurrent() && Fiber::suspend();
with_each_loader([], function ($loader, $app) {
    $loader->addPsr4($app, 'mem://src')->addClassMap(["$app\\Gone" => 'php://filter/resource=mem://gone']);
    MemoryWrapper::$files['mem://src/A.php'] = Tree::declare("$app\\A");
    foreach (['A', 'Gone'] as $name) {
        $fiber = new Fiber(fn () => show(class_exists("$app\\$name")));
        for ($fiber->start(), $heard = []; $fiber->isSuspended(); $fiber->resume()) {
            ob_start();
            trigger_error("while $name waits");
            $heard[] = ob_get_clean();
        }
        show(array_unique($heard));
    }
    show(error_reporting() === E_ALL, error_get_last());
});
?>
--EXPECT--
true
["PHP says: while A waits\n"]
false
["PHP says: while Gone waits\n"]
true null
