--TEST--
getStats() counts loads, misses, looks at the disk and answers from memory
--INI--
locator.cache_ttl=-1
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['b/A.php' => Tree::declare('App\A')], function ($loader, $app, $tree) {
    $loader->addPsr4($app, "$tree/b")->findFile("$app\\A");
    show(class_exists("$app\\A"), class_exists("$app\\B"), class_exists("$app\\B"), class_exists('Other'), $loader->getStats());
    $tree->write(['src/A.php' => '', 'src/B.php' => Tree::declare("$app\\B")]);
    show($loader->findFile("$app\\A"));
    $loader->clearCache();
    show($loader->findFile("$app\\A"), class_exists("$app\\B"));
});
?>
--EXPECT--
true false false false {"loaded":1,"missed":3,"diskChecks":4,"cacheHits":2,"bound":0,"preloaded":0}
"/b/A.php"
"/src/A.php" true
