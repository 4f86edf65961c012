--TEST--
A null in Composer's class map is no entry, and a false ends the search
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['A.php' => Tree::declare('App\A'), 'B.php' => Tree::declare('App\B')]);
$composer = stand_in();
$composer->addPsr4('App\\', $tree->path);
$composer->addClassMap(['App\A' => null, 'App\B' => false]);
show(class_exists('App\A'), class_exists('App\B'));
?>
--EXPECT--
true false
