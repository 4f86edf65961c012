--TEST--
A load under a wrapper that returns empty files does not spoil the real one
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/A.php' => Tree::declare('App\A')], function ($loader, $app) {
    rewrite_files(fn () => '');
    show(class_exists("$app\\A"));
    stream_wrapper_restore('file');
    show(class_exists("$app\\A"));
});
?>
--EXPECT--
false
true
