--TEST--
A subclass keeps its own callback, and what we cannot read is left to Composer
--FILE--
<?php

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(array_combine(['A.php', 'B.php', 'C.php', 'D.php', 'b/E.php'], array_map(Tree::declare(...), ['A', 'B', 'C', 'D', 'E'])));
ini_set('locator.composer', '1');
$subclass = new class extends ClassLoader {
    public function findFile($class)
    {
        echo "subclass: $class\n";
        return parent::findFile($class);
    }
};
$subclass->addPsr4('', $tree->path);
$subclass->register();
show(class_exists('A'), Autoloader::fromComposer($subclass)->getStats()['loaded']);
show(Autoloader::fromComposer($subclass)->loadClass('B'));
$subclass->unregister();

$composer = stand_in();
$composer->addClassMap(['C' => new SplFileInfo("$tree/C.php")]);
$directory = "$tree/none";
$composer->addPsr4('', [new SplFileInfo($tree->path), &$directory]);
show(class_exists('C'), class_exists('D'));
$directory = "$tree/b";
show(class_exists('E'));
?>
--EXPECT--
subclass: A
true 0
subclass: B
true
true true
true
