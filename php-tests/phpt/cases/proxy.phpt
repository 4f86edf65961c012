--TEST--
A proxy that replaces Composer's entry sees every class
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['A.php' => Tree::declare('App\A'), 'B.php' => Tree::declare('App\B'), 'C.php' => Tree::declare('App\C')]);
$composer = stand_in();
$composer->addPsr4('App\\', $tree->path);
show(class_exists('App\A'), spl_autoload_unregister([$composer, 'loadClass']), class_exists('App\B'));
spl_autoload_register(function ($class) use ($composer) {
    echo "proxy: $class\n";
    $composer->loadClass($class);
});
show(class_exists('App\B'), class_exists('App\C'));
?>
--EXPECT--
true true false
proxy: App\B
proxy: App\C
true true
