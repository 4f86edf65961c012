--TEST--
A file of functions that is already required is not included again
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = ['src/helpers.php' => '<?php namespace App; function help() {}', 'src/x/' => '', 'alias' => '-> src'];
foreach (['src', 'src/x/..', 'alias'] as $spelling) {
    with_each_loader($files, function ($loader, $app, $tree) use ($spelling) {
        require "$tree/$spelling/helpers.php";
        show(class_exists("$app\\helpers"), class_exists("$app\\helpers"));
        $loader->addClassMap(["$app\\Mapped" => "$tree/alias/helpers.php"]);
        show(class_exists("$app\\Mapped"));
    });
}
?>
--EXPECT--
false false
false
false false
false
false false
false
