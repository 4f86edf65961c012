--TEST--
The setting holds for loaders registered from then on, and a loader is on the stack once
--FILE--
<?php

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['A.php' => Tree::declare('Early\A'), 'B.php' => Tree::declare('Late\B')]);
$early = new ClassLoader();
$early->addPsr4('Early\\', $tree->path);
$early->register();
$late = stand_in();
$late->addPsr4('Late\\', $tree->path);
$early->register();
ini_set('locator.composer', '0');
$late->register();
show(count(spl_autoload_functions()), class_exists('Early\A'), class_exists('Late\B'));
show(Autoloader::fromComposer($early)->getStats()['loaded'], Autoloader::fromComposer($late)->getStats()['loaded']);
show(Autoloader::fromComposer($early) === Autoloader::fromComposer($early));
?>
--EXPECT--
2 true true
0 1
true
