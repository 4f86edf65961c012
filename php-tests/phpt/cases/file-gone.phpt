--TEST--
A class-mapped or remembered file that has gone is forgotten silently
--INI--
locator.cache_ttl=-1
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = [];
foreach (['Mapped', 'Remembered', 'Both', 'Never'] as $name) {
    $files += ["src/$name.php" => Tree::declare("App\\$name", 'src'), "b/$name.php" => Tree::declare("App\\$name", 'b')];
}
with_each_loader($files, function ($loader, $app, $tree) {
    $loader->addPsr4($app, "$tree/b")->addClassMap(["$app\\Mapped" => "$tree/gone.php", "$app\\Both" => "$tree/src/Both.php"]);
    foreach (['Remembered', 'Both', 'Never'] as $name) {
        $loader->findFile("$app\\$name");
        unlink("$tree/src/$name.php");
    }
    unlink("$tree/b/Never.php");
    show(constant("$app\\Mapped::FROM"), constant("$app\\Remembered::FROM"), constant("$app\\Both::FROM"));
    show(class_exists("$app\\Never"), error_get_last(), error_reporting() === E_ALL);
});
trigger_error('the error handler still works');
?>
--EXPECT--
"src" "b" "b"
false null true
PHP says: the error handler still works
