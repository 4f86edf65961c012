--TEST--
An observer sees Composer's frames, and can read them after a fatal error in a class file
--INI--
extension={PWD}/tracer.so
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

function trace_hook(string $function, bool $hasEnded): void
{
    show($function, $hasEnded, implode(' < ', array_column(array_slice(debug_backtrace(), 1), 'function')));
}
function traced(): void
{
    eval('class stdClass {}');
}
$tree = new Tree(['A.php' => '<?php traced();', 'B.php' => Tree::declare('B')]);
$loader = stand_in();
$loader->addPsr4('', $tree->path);
register_shutdown_function(fn () => show(class_exists('B'), Locator\Autoloader::fromComposer($loader)->getStats()['loaded']));
class_exists('A');
?>
--EXPECTF--
"loadClass" false "loadClass < class_exists"
"traced" false "%Straced < include < %sclosure%s < loadClass < class_exists"

Fatal error: Cannot %s class stdClass%s
"traced" true "%S"
"loadClass" true "%S"
"loadClass" false "loadClass < class_exists < %sclosure%s"
"loadClass" true "loadClass < class_exists < %sclosure%s"
true 2
