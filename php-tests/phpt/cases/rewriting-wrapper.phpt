--TEST--
The include goes through a wrapper that has replaced file://
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/A.php' => Tree::declare('App\A', 'disk')], function ($loader, $app) {
    $loader->findFile("$app\\A");
    rewrite_files(fn ($source) => str_replace('disk', 'wrapper', $source));
    show(constant("$app\\A::FROM"), class_exists("$app\\Missing"));
    stream_wrapper_restore('file');
});
?>
--EXPECT--
"wrapper" false
