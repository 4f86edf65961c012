--TEST--
A loaded class asked for with a doubled backslash is a miss
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/Kernel.php' => Tree::declare('App\Kernel', '', 'echo "included\n";')], function ($loader, $app) {
    show(class_exists("$app\\Kernel"), class_exists("$app\\\\Kernel"), class_exists("$app\\\\Kernel"));
});
?>
--EXPECT--
included
true false false
