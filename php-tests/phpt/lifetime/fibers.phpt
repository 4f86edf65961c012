--TEST--
Fibers may switch, or never resume, inside a file and inside the logger
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$pausing = fn ($class) => Tree::declare("App\\$class", '', '\Fiber::suspend();');
$files = ['src/A.php' => $pausing('A'), 'src/B.php' => $pausing('B'), 'src/C.php' => $pausing('C'), 'src/D.php' => Tree::declare('App\D')];
with_each_loader($files, function ($loader, $app) {
    $loader->setLogger(logger(function ($level, $message, $context) {
        show($context['class']);
        Fiber::getCurrent() && Fiber::suspend();
    }));
    [$a, $b, $abandoned] = array_map(fn ($name) => new Fiber(fn () => class_exists("$app\\$name")), ['A', 'B', 'C']);
    array_map(fn ($fiber) => $fiber->start(), [$a, $b, $abandoned]);
    gc_collect_cycles();
    array_map(fn ($fiber) => $fiber->resume(), [$b, $a]);
    show(class_exists("$app\\D"));
    $a->resume();
    show($a->getReturn(), $b->isSuspended());
});
?>
--EXPECT--
"App\\B"
"App\\A"
"App\\D"
true
true true
