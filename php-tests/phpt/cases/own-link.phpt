--TEST--
A link that the process itself changes is followed at once
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = ['src' => '-> 1'];
foreach (['1', '2', '3', '4'] as $release) {
    foreach (['A', 'B', 'C', 'D'] as $name) {
        $files["$release/$name.php"] = Tree::declare("App\\$name", $release);
    }
}
with_each_loader($files, function ($loader, $app, $tree) {
    echo constant("$app\\A::FROM");
    $tree->write(['src' => '-> 2']);
    echo constant("$app\\B::FROM");
    chdir($tree->path);
    unlink(new SplFileInfo('src')) && symlink('3', "$tree/src");
    echo constant("$app\\C::FROM");
    unlink("$tree/1/../src") && rename("$tree/4", "$tree/src");
    echo constant("$app\\D::FROM");
    chdir('/');
});
?>
--EXPECT--
1234
