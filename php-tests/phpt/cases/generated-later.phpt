--TEST--
A long-running worker finds a generated class once cache_ttl has passed
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/' => ''], function ($loader, $app, $tree) {
    ini_set('locator.cache_ttl', '-1');
    show(class_exists("$app\\A"), class_exists("$app\\B"));
    $tree->write(['src/A.php' => Tree::declare("$app\\A"), 'src/B.php' => Tree::declare("$app\\B")]);
    show(class_exists("$app\\A"));
    ini_set('locator.cache_ttl', '0');
    show(class_exists("$app\\B"));
    ini_set('locator.cache_ttl', '1');
    usleep(1_100_000);
    show(class_exists("$app\\A"));
});
?>
--EXPECT--
false false
false
true
true
