--TEST--
A link that another process moves during a request does not change its release
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = ['src' => '-> 1'];
foreach (['1', '2'] as $release) {
    $files += ["$release/A.php" => Tree::declare('App\A', $release), "$release/B.php" => Tree::declare('App\B', $release)];
}
with_each_loader($files, function ($loader, $app, $tree) {
    $first = constant("$app\\A::FROM");
    exec("ln -sfn 2 $tree/src");
    // The process's own changes to other files make no difference.
    touch("$tree/2/src") && rename("$tree/2/src", "$tree/other") && unlink("$tree/other");
    clearstatcache(true);
    show($first, constant("$app\\B::FROM"));
});
?>
--EXPECT--
"1" "1"
