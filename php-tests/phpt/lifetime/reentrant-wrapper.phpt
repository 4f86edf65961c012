--TEST--
A stream wrapper may change the loader that is calling it
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/A.php' => Tree::declare('App\A'), 'src/B.php' => Tree::declare('App\B')], function ($loader, $app, $tree) {
    rewrite_files(function ($source) use ($loader, $app, $tree) {
        $loader->addPsr4($app, "$tree/more", true)->addClassMap(['X' => "$tree/x.php"])->clearCache();
        class_exists("$app\\B");
        return $source;
    });
    show(class_exists("$app\\A"), class_exists("$app\\B", false));
    stream_wrapper_restore('file');
});
?>
--EXPECT--
true true
