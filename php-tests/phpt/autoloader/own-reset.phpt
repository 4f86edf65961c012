--TEST--
opcache_reset() ends what is remembered at once
--INI--
locator.cache_ttl=-1
opcache.enable_cli=1
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['b/A.php' => Tree::declare('App\A', 'b')], function ($loader, $app, $tree) {
    $loader->addPsr4($app, "$tree/b")->findFile("$app\\A");
    $tree->write(['src/A.php' => Tree::declare("$app\\A", 'src')]);
    show($loader->findFile("$app\\A"), class_exists("$app\\B"));
    $tree->write(['src/B.php' => Tree::declare("$app\\B")]);
    opcache_reset();
    show(constant("$app\\A::FROM"), class_exists("$app\\B"));
});
?>
--EXPECT--
"/b/A.php" false
"src" true
