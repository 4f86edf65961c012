--TEST--
A preload script may use a stand-in, a view and a locator
--INI--
locator.composer=1
opcache.enable_cli=1
opcache.preload={PWD}/preload.inc
opcache.preload_user=root
--FILE--
<?php

echo json_encode([class_exists('Preloaded', false), spl_autoload_functions()]);
?>
--EXPECT--
[true,[]]
