--TEST--
A miss is dropped when a mapping changes
--INI--
locator.cache_ttl=-1
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['b/A.php' => Tree::declare('App\A')], function ($loader, $app, $tree) {
    show(class_exists("$app\\A"));
    $loader->addPsr4("$app\\", "$tree/b");
    show(class_exists("$app\\A"));
});

$tree = new Tree(['b/A.php' => Tree::declare('Direct\A')]);
$composer = stand_in();
$composer->addPsr4('Direct\\', "$tree/a");
show(class_exists('Direct\A'));
$composer->addPsr4('Direct\\', "$tree/b");
show(class_exists('Direct\A'));
?>
--EXPECT--
false
true
false
true
