--TEST--
A wrapper's file that declares another class is included once, and one that is gone is a silent miss
--FILE--
<?php

use Locator\Tests\Support\MemoryWrapper;

require __DIR__ . '/../helpers.inc';

MemoryWrapper::install();
with_each_loader([], function ($loader, $app) {
    $loader->addPsr4($app, 'mem://src')->addClassMap(["$app\\Gone" => 'mem://gone']);
    MemoryWrapper::$files['mem://src/A.php'] = Tree::declare("$app\\Typo");
    show(class_exists("$app\\A"), class_exists("$app\\A"), class_exists("$app\\Gone"), class_exists("$app\\B"));
    MemoryWrapper::$files['mem://more/B.php'] = Tree::declare("$app\\B");
    $loader->addPsr4($app, 'mem://more');
    show(class_exists("$app\\B"));
});
?>
--EXPECT--
false false false false
true
