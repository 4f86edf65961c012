--TEST--
The exceptions behave as PHP's own, and the alias catches both ways
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

foreach (['Psr\ResourceLocation\IllegalUriException', 'Psr\ResourceLocation\NotFoundException', 'Locator\PackageConfigException'] as $class) {
    $thrown = new $class('x', 3, new Error());
    show($thrown::class, get_parent_class($thrown), $thrown->getLine() === __LINE__ - 1, unserialize(serialize($thrown))->getCode());
}
try {
    (new ResourceLocator())->findResource('file:/no/such/file');
} catch (Psr\ResourceLocation\NotFoundException $thrown) {
    show($thrown->getFile() === __FILE__, $thrown->getLine() === __LINE__ - 2, $thrown->getTrace()[0]['function']);
}
$subclass = new class ('y') extends Psr\ResourceLocation\NoSuchResourceException {
};
show($subclass instanceof Psr\ResourceLocation\NotFoundException, $subclass->getMessage());
?>
--EXPECT--
"Psr\\ResourceLocation\\IllegalUriException" "InvalidArgumentException" true 3
"Psr\\ResourceLocation\\NoSuchResourceException" "RuntimeException" true 3
"Locator\\PackageConfigException" "UnexpectedValueException" true 3
true true "findResource"
true "y"
