--TEST--
status() tells which entries are native, and why the others are not
--FILE--
<?php

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

(new ClassLoader())->register();
stand_in(false);
(new ClassLoader())->register(0);
eval('class Sub extends Composer\Autoload\ClassLoader { static function load() {} }');
(new Sub())->register();
(new Autoloader())->register();
array_map('spl_autoload_register', [fn () => null, 'Sub::load', 'spl_autoload']);
array_map(fn ($entry) => show(...array_values($entry)), Autoloader::status()['loaders']);
show(array_keys(Autoloader::status()), array_keys(Autoloader::status()['loaders'][0]));
?>
--EXPECT--
"Composer\\Autoload\\ClassLoader" false "locator.composer was off when it was registered"
"Composer\\Autoload\\ClassLoader" true null
"Composer\\Autoload\\ClassLoader" false "it was registered with arguments that Composer does not use"
"Sub" false "it is a subclass of Composer's ClassLoader"
"Locator\\Autoloader" true null
"Closure" false "it is not Composer's ClassLoader::loadClass()"
"Sub" false "it is not Composer's ClassLoader::loadClass()"
"spl_autoload" false "it is not Composer's ClassLoader::loadClass()"
["loaders","binding","reason","autoPreload","autoPreloadReason","vendors","totals"] ["class","native","reason"]
