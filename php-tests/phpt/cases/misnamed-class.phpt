--TEST--
A file that declares another class is included once, and the logger hears what it declared
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/Mailer.php' => Tree::declare('App\Mailler')], function ($loader, $app) {
    $loader->setLogger(logger());
    show(class_exists("$app\\Mailer"), class_exists("$app\\Mailer"));
});
?>
--EXPECT--
[warning] Class App\Mailer is not in "/src/Mailer.php", which declares "App\Mailler"
[warning] Class App\Mailer is not in "/src/Mailer.php", which declares "App\Mailler"
false false
