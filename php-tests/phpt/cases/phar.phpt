--TEST--
Classes, resources and package maps are found inside a phar
--INI--
phar.readonly=0
--FILE--
<?php

use Locator\PackageMap;
use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

with_each_loader([], function ($loader, $app, $tree) {
    $phar = new Phar("$tree/lib.phar");
    $phar['src/A.php'] = Tree::declare("$app\\A", 'phar');
    $phar['src/B.php'] = Tree::declare("$app\\Other");
    $phar['src/deep/c.txt'] = 'c';
    $phar['.packages'] = 'lib:src';
    $loader->addPsr4($app, ["phar://$tree/missing.phar/src", "phar://$tree/lib.phar/x/../src"]);
    show(constant("$app\\A::FROM"), class_exists("$app\\B"), class_exists("$app\\B"), class_exists("$app\\C"));

    $locator = (new ResourceLocator())->addPath('v', '/', "phar://$tree/lib.phar/src/");
    show($locator->glob('v:/**/*.txt'));
    show($locator->setPackages(PackageMap::discover("phar://$tree/lib.phar/src/A.php"))->findResource('package:lib/deep/'));
});
?>
--EXPECT--
"phar" false false false
{"v:/deep/c.txt":"phar:///lib.phar/src/deep/c.txt"}
"phar:///lib.phar/src/deep"
