--TEST--
A file name in another case is a miss that the logger names
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/JWTKeys.php' => Tree::declare('App\JWTKeys')], function ($loader, $app) {
    $loader->setLogger(logger());
    show(class_exists("$app\\JwtKeys"));
});
?>
--EXPECT--
[warning] Class App\JwtKeys was not found, but "/src/JWTKeys.php" differs only in letter case
false
