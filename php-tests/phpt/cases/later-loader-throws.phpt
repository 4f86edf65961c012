--TEST--
A later loader's exception for a parent class arrives, on each try
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

with_each_loader(['src/A.php' => '<?php namespace App; class A extends Base {}'], function ($loader, $app) {
    spl_autoload_register(fn ($class) => throw new LogicException("no $class"));
    attempt(fn () => class_exists("$app\\A"));
    attempt(fn () => class_exists("$app\\A"));
});
?>
--EXPECT--
LogicException: no App\Base
LogicException: no App\Base
