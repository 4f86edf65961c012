--TEST--
Parent and child both go on loading after pcntl_fork
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['A.php' => Tree::declare('A'), 'B.php' => Tree::declare('B')]);
stand_in()->addPsr4('', $tree->path);
$locator = (new ResourceLocator())->addPath('v', '/', $tree->path);
class_exists('A');
$child = pcntl_fork();
$child === 0 || pcntl_waitpid($child, $status);
show($child === 0 ? 'child' : $status, class_exists('B'), $locator->hasResource('v:/B.php'));
?>
--EXPECT--
"child" true true
0 true true
