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
?>
--EXPECT--
false null []
false null []
true true false
