--TEST--
Bad settings are refused by name, and system settings cannot be changed
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

show(ini_set('locator.cache_ttl', '-1'), ini_set('locator.cache_ttl', '-2'), ini_set('locator.cache_ttl', 'soon'));
show(ini_set('locator.vendor_ttl', '60'), ini_set('locator.vendor_ttl', '-2'), ini_get('locator.vendor_ttl'));
show(ini_set('locator.composer', 'On'), ini_set('locator.composer', 'maybe'), ini_get('locator.composer'));
show(ini_set('locator.cache_size', '1M'), ini_set('locator.record_dir', '/tmp'));
?>
--EXPECT--
PHP says: locator.cache_ttl must be whole seconds, or -1 for ever, not "-2"
PHP says: locator.cache_ttl must be whole seconds, or -1 for ever, not "soon"
"2" false false
PHP says: locator.vendor_ttl must be whole seconds, or -1 for ever, not "-2"
"0" false "60"
PHP says: locator.composer must be 0 or 1, not "maybe"
"0" false "On"
false false
