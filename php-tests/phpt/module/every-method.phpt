--TEST--
Each method of the locators and package maps runs once, for the memory checkers
--FILE--
<?php

use Composer\Autoload\ClassLoader;
use Locator\ChainLocator;
use Locator\PackageMap;
use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['a/x' => '', 'b/x' => '', 'b/d/y' => '', '.packages' => 'p:b', 'vendor/' => '', 'composer.json' => '{"name": "m/n"}']);
ob_start(fn ($output) => str_replace($tree->path, '', $output));
$composer = new ClassLoader("$tree/vendor");
$composer->addPsr4('App\\', "$tree/b");
$locator = ResourceLocator::fromComposer($composer, cacheTtl: 5)
    ->addPath('v', '/', ["$tree/a", new SplFileInfo("$tree/b")])->addAlias('t', '/', 'v:/d')
    ->setPackages(PackageMap::fromFile("$tree/.packages"));
$chain = new ChainLocator(new ResourceLocator(), $locator->mirror((new Tree())->path), $locator);
show($chain->findResource(new SplFileInfo('t:/y')), $chain->findResourceVariants('v:/x'), $locator->hasResource('composer:/m/n/a'));
show($locator->listResources('v:/'), $locator->glob('t:/*'), $locator->explain('package:p/z'), $locator->clearCache());
show($locator->findUris("$tree/b/d/y"), array_keys($locator->getMappings()));
attempt(fn () => $chain->findResource('t:/z'));
show(PackageMap::fromRoot("$tree/b")->toArray(), PackageMap::parse('q:a', "$tree/")->resolve('package:q/x'));
show(PackageMap::discover("$tree/a/x")->dump("$tree/a/.packages"), (new PackageMap(['1' => '/x']))->toArray());
ob_end_flush();
?>
--EXPECTF--
"/b/d/y" ["/a/x","/b/x"] true
{"d":"/b/d","x":"/a/x"} {"t:/y":"/b/d/y"} [{"path":"/b/z","exists":false}] null
["classpath:/App/d/y","composer:/m/n/b/d/y","package:p/d/y","t:/y","v:/d/y"] ["classpath","composer","package","v","t"]
Psr\ResourceLocation\NoSuchResourceException: No resource "t:/z": no locator has it (%sno mapping covers it; %stried the mirror%s tried "/a/d/z", "/b/d/z")
{"d":"file:///b/d/"} "file:///a/x"
"p:../b/\n" {"1":"file:///x/"}
