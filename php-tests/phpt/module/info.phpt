--TEST--
phpinfo() shows the version, what works, and the settings
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

spl_autoload_register(fn () => null);
(new ReflectionExtension('locator'))->info();
?>
--EXPECTF--
locator

locator support => enabled
Version => %d.%d.%d
Composer stand-in => no: locator.composer is off
Binding => no: %s
Automatic preloading => no: locator.auto_preload is off
Edits are seen => %s
Totals of all workers => requests 0, nativeRequests 0, loaded 0, bound 0, preloaded 0, leftOut 0
Loader Closure => not native: it is not Composer's ClassLoader::loadClass()
For development => set locator.composer=1; %s
For production => set locator.composer=1; %s
Cached lookups => 0 entries, 0 bytes
Classes ready to bind => 0
Classes ready to preload => 0
Function files replayed => 0

Directive => Local Value => Master Value
locator.composer => 0 => 0
locator.bind => 1 => 1
locator.auto_preload => 0 => 0
locator.auto_preload_exclude => no value => no value
locator.cache_ttl => 2 => 2
locator.vendor_ttl => 0 => 0
locator.cache_size => 8M => 8M
locator.packages => no value => no value
locator.package_root => no value => no value
locator.record_dir => no value => no value
