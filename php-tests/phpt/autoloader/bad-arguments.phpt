--TEST--
Bad mappings are refused by name, and change nothing
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$loader = new Autoloader();
attempt(fn () => $loader->addPsr4('App/Sub', '/src'));
attempt(fn () => $loader->addPsr4('App', ['/src', '']));
attempt(fn () => $loader->addPsr4('App', ['/src', 1]));
attempt(fn () => $loader->addPsr0('App', "/a\0b"));
attempt(fn () => $loader->addPsr4('App', 'https://example.test/src'));
attempt(fn () => $loader->addClassMap(['App\A' => '/a.php', '/b.php']));
attempt(fn () => $loader->addPsr4('App', new stdClass()));
attempt(fn () => $loader->addPsr4('App'));
attempt(fn () => $loader->setLogger(new stdClass()));
attempt(fn () => Autoloader::fromComposer($loader));
show($loader->explain('App\A'));
?>
--EXPECT--
InvalidArgumentException: Invalid prefix "App/Sub": it is not a PHP namespace
InvalidArgumentException: Invalid directory "": it is empty; write "." for the working directory
TypeError: Each directory must be a string, int given
InvalidArgumentException: Invalid directory "/a\x00b": it contains a NUL byte
InvalidArgumentException: Invalid directory "https://example.test/src": it is not local
InvalidArgumentException: Invalid class map key "0": it is not a PHP class name
TypeError: Locator\Autoloader::addPsr4(): Argument #2 ($paths) must be of type array|string, stdClass given
ArgumentCountError: Locator\Autoloader::addPsr4() expects at least 2 arguments, 1 given
TypeError: A logger needs PSR-3's log() method, which stdClass lacks
TypeError: Locator\Autoloader::fromComposer(): Argument #1 ($loader) must be of type Composer\Autoload\ClassLoader, Locator\Autoloader given
[]
