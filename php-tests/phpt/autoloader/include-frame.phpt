--TEST--
A class file is a frame of a backtrace, which has a file and a line
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

function caller(): void
{
    [, $frame] = debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS, 2);
    show($frame['function'], isset($frame['file'], $frame['line']));
}
with_each_loader(['src/A.php' => Tree::declare('App\A', '', '\caller();')], fn ($loader, $app) => class_exists("$app\\A"));
?>
--EXPECT--
"include" true
