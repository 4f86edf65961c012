--TEST--
A file is included again wherever that is not fatal
--INI--
opcache.enable_cli=1
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = [
    'src/Late.php' => '<?php namespace App; if (!function_exists("App\help")) { function help() {} }'
        . ' if (class_exists(Base::class, false)) { class Late extends Base {} }',
    'src/Early.php' => '<?php namespace App; echo "run "; if (class_exists(Other::class, false)) { return; } class Other implements \Reflector { use Named; }',
    'src/Named.php' => '<?php namespace App; trait Named { function __toString() { return ""; } }',
    'src/Hoisted.php' => '<?php namespace App; if (isset($GLOBALS["never"])) { return; } function hoisted() {}',
    'src/Generated.php' => Tree::declare('App\First'),
];
with_each_loader($files, function ($loader, $app, $tree) {
    $twice = fn ($name) => show(class_exists("$app\\$name"), class_exists("$app\\$name"));
    array_map($twice, ['Late', 'Early', 'Hoisted', 'Generated']);
    eval("namespace $app; class Base {}");
    $tree->write(['src/Generated.php' => Tree::declare("$app\\Generated")]);
    opcache_invalidate("$tree/src/Generated.php", true);
    array_map($twice, ['Late', 'Generated']);
});
?>
--EXPECT--
false false
run run false false
false false
false false
true true
true true
