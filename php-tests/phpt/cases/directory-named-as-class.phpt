--TEST--
A directory named as the class file gives way to the real file
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/Thing.php/' => '', 'b/Thing.php' => Tree::declare('App\Thing', 'b')], function ($loader, $app, $tree) {
    $loader->addPsr4($app, "$tree/b")->addClassMap(["$app\\Thing" => "$tree/src/Thing.php"]);
    show(constant("$app\\Thing::FROM"));
});
?>
--EXPECT--
"b"
