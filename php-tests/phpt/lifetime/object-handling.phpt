--TEST--
clone, serialize, var_dump and newInstanceWithoutConstructor on each class
--FILE--
<?php

use Locator\Autoloader;
use Locator\ChainLocator;
use Locator\PackageMap;
use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree();
$objects = [
    new Autoloader(), new ResourceLocator(), new ChainLocator(), new PackageMap(), (new ResourceLocator())->mirror("$tree/m"),
    new Locator\Command(),
];
$outputs = [];
foreach ($objects as $object) {
    ob_start();
    attempt(fn () => clone $object);
    attempt(fn () => serialize($object));
    attempt(fn () => unserialize(sprintf('O:%d:"%s":0:{}', strlen($object::class), $object::class)));
    attempt(fn () => (new ReflectionClass($object))->newInstanceWithoutConstructor());
    attempt(fn () => $object->property = 1);
    var_dump($object);
    $outputs[] = preg_replace('~#\d+~', '', str_replace($object::class, 'X', ob_get_clean()));
}
echo implode("--\n", array_unique($outputs));
attempt(fn () => $objects[0]->__construct());
show(new Autoloader() == new Autoloader(), $objects[0] == $objects[0]);
?>
--EXPECT--
Error: Trying to clone an uncloneable object of class X
Exception: Serialization of 'X' is not allowed
Exception: Unserialization of 'X' is not allowed
ReflectionException: Class X is an internal class marked as final that cannot be instantiated without invoking its constructor
Error: Cannot create dynamic property X::$property
object(X) (0) {
}
Error: The object is constructed already
false true
