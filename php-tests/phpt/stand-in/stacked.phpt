--TEST--
Stacked loaders are each asked once, in the order of the stack
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['c/Empty1.php' => '<?php echo "empty\n";', 'd/Empty1.php' => Tree::declare('Empty1', 'd')]);
$loaders = [];
foreach (['a', 'b', null, 'c', 'd', null] as $name) {
    if ($name === null) {
        spl_autoload_register(fn ($class) => print("other: $class\n"));
        continue;
    }
    $loaders[$name] = stand_in(false);
    $loaders[$name]->addPsr4('', "$tree/$name");
    $tree->write(["$name/All.php" => Tree::declare('All', $name), "$name/Only$name.php" => Tree::declare("Only$name", $name)]);
}
show(All::FROM, Onlyb::FROM, Onlyd::FROM, Empty1::FROM, class_exists('Missing'));
show(array_map(fn ($loader) => implode('/', array_slice(Autoloader::fromComposer($loader)->getStats(), 0, 2)), $loaders));
?>
--EXPECT--
other: Onlyd
other: Empty1
empty
other: Missing
other: Missing
"a" "b" "d" "d" false
{"a":"1/4","b":"1/3","c":"1/2","d":"2/1"}
