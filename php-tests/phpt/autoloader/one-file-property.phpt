--TEST--
For seeded random trees and probes, at most one file is included for a class
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

mt_srand(5);
$files = [];
foreach (['src', 'b', 'c'] as $root) {
    for ($n = 0; $n < 20; $n++) {
        $declares = ["class C$n {}", "class Wrong$root$n {}", "function f$root$n() {}", null][mt_rand(0, 3)];
        if ($declares !== null) {
            $files["$root/C$n.php"] = "<?php namespace App; \$GLOBALS['runs'][$n][] = __FILE__; $declares";
        }
    }
}
with_each_loader($files, function ($loader, $app, $tree) {
    mt_srand(6);
    $GLOBALS['runs'] = [];
    $loader->addPsr4($app, ["$tree/b", "$tree/src/../b"])->addPsr4($app, "$tree/c");
    for ($step = 0; $step < 300; $step++) {
        $probe = ['class_exists', 'spl_autoload_call', $loader->loadClass(...), fn () => $loader->clearCache()][mt_rand(0, 3)];
        $probe("$app\\C" . mt_rand(0, 19));
    }
    show(max(array_map('count', $GLOBALS['runs'])), count($GLOBALS['runs']) > 15);
});
?>
--EXPECT--
1 true
