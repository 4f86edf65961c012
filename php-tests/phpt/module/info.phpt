--TEST--
phpinfo() shows the version and the settings
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

(new ReflectionExtension('locator'))->info();
?>
--EXPECTF--
locator

locator support => enabled
Version => %d.%d.%d
Remembered => 0 looks, 0 bytes
Classes ready to bind => 0

Directive => Local Value => Master Value
locator.composer => 0 => 0
locator.bind => 1 => 1
locator.cache_ttl => 2 => 2
locator.cache_size => 8M => 8M
locator.packages => no value => no value
locator.package_root => no value => no value
locator.record_dir => no value => no value
