--TEST--
Names that are no class names are silent misses
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = ['secret.php' => '<?php echo "LEAK";', 'src/.php' => '<?php echo "LEAK";', 'src/A.php' => '<?php echo "LEAK";'];
with_each_loader($files, function ($loader, $app, $tree) {
    $loader->addPsr4('', "$tree/src")->addPsr0('', "$tree/src");
    $names = ['', '\\', "$app\\..\\secret", "$app\\A\0", "$app/A", "$app\\", "\\\\$app\\A", str_repeat('A\\', 99999) . 'A'];
    array_map('spl_autoload_call', $names);
    show(array_map($loader->loadClass(...), $names), array_unique(array_map($loader->findFile(...), $names)));
});
?>
--EXPECT--
[null,null,null,null,null,null,null,null] [false]
