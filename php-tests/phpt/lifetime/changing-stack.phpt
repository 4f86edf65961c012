--TEST--
Loaders may register, unregister and be destroyed during a load
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree([
    'Gone.php' => '<?php $GLOBALS["loader"]->unregister(); unset($GLOBALS["loader"]); gc_collect_cycles();',
    'More.php' => '<?php $l = stand_in(); $l->addPsr4("", __DIR__ . "/more"); class More extends Base {}',
    'more/Base.php' => Tree::declare('Base'),
    'Remap.php' => '<?php $GLOBALS["loader"]->setPsr4("", []); $GLOBALS["loader"]->addClassMap(["X" => "y"]); class Remap {}',
]);
foreach ([fn () => (new Autoloader())->register(), stand_in(...)] as $make) {
    $loader = $make();
    $loader->addPsr4('', $tree->path);
    $reference = WeakReference::create($loader);
    show(class_exists('Gone'), $reference->get(), spl_autoload_functions());
}
$loader = stand_in();
$loader->addPsr4('', $tree->path);
show(class_exists('More'), class_exists('Remap'), class_exists('Gone'));
array_map('spl_autoload_unregister', spl_autoload_functions());

// A file that changes the stack and declares nothing runs once, and the entries after it still get their turn.
$tree->write([
    'Leaves.php' => '<?php $GLOBALS["first"]->unregister(); class_exists("Nested");',
    'Appends.php' => '<?php echo "once\n"; spl_autoload_register(fn ($class) => print("appended: $class\n"));',
    'second/Leaves.php' => Tree::declare('Leaves'),
]);
[$first, $second] = [stand_in(false), stand_in(false)];
$first->addPsr4('', $tree->path);
$second->addPsr4('', ["$tree/second", $tree->path]);
show(class_exists('Leaves'), class_exists('Appends'));
?>
--EXPECT--
false null []
false null []
true true false
once
appended: Appends
true false
