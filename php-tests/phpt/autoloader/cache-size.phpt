--TEST--
What a process remembers stays within locator.cache_size
--INI--
locator.cache_size=4K
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(array_fill_keys(array_map(fn ($n) => "C$n.php", range(1, 300)), ''));
$loader = (new Autoloader())->addPsr4('App', $tree->path);
show(count(array_filter(array_map(fn ($n) => $loader->findFile("App\\C$n"), range(1, 300)))));
ob_start();
(new ReflectionExtension('locator'))->info();
preg_match('~(\d+) entries, (\d+) bytes~', ob_get_clean(), $usage);
show($usage[1] > 0, $usage[1] < 300, $usage[2] <= 4096);
?>
--EXPECT--
300
true true true
