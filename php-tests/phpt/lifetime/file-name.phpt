--TEST--
Looking at the name of the file that registers a loader leaves that name's count as it was
--INI--
locator.auto_preload=1
opcache.enable=0
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

// Without OPcache, all the code of a file shares one counted string as its name.
$tree = new Tree(['register.php' => <<<'PHP'
    <?php
    $count = function (): string {
        ob_start();
        debug_zval_dump((new ReflectionFunction(fn () => 1))->getFileName());

        return strrchr(trim(ob_get_clean()), ' ');
    };
    $before = $count();
    (new Locator\Autoloader())->register();
    show(str_contains($before, 'refcount'), $count() === $before);
    PHP]);
require "$tree/register.php";
?>
--EXPECT--
true true
