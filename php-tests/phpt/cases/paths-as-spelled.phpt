--TEST--
A path reaches PHP as it is spelled, also where stat cannot see it
--FILE--
<?php

use Locator\Tests\Support\MemoryWrapper;

require __DIR__ . '/../helpers.inc';

$files = ['A.php' => Tree::declare('App\A'), 'B.php' => Tree::declare('App\B'), 'src/C.php' => Tree::declare('App\C')];
MemoryWrapper::install();
with_each_loader($files, function ($loader, $app, $tree) {
    $loader->addClassMap(["$app\\A" => "php://filter/read=string.rot13|string.rot13/resource=$tree/A.php", "$app\\B" => "$tree/nowhere/../B.php"]);
    $loader->addPsr4($app, ["$tree/src/./", 'mem://a/../b/'], true);
    MemoryWrapper::$files['mem://a/../b//D.php'] = Tree::declare("$app\\D");
    foreach (['A', 'B', 'C', 'D'] as $name) {
        show($loader->findFile("$app\\$name"), (new ReflectionClass("$app\\$name"))->getFileName());
    }
    show(require_once $loader->findFile("$app\\D"));
});
?>
--EXPECT--
"php://filter/read=string.rot13|string.rot13/resource=/A.php" "/A.php"
"/nowhere/../B.php" "/B.php"
"/src/.//C.php" "/src/C.php"
"mem://a/../b//D.php" "mem://a/../b//D.php"
true
