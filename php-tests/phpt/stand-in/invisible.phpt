--TEST--
Other code sees the same stack, objects and results with the stand-in as without
--FILE--
<?php

use Composer\Autoload\ClassLoader;

require __DIR__ . '/../helpers.inc';

function observe(string $setting): string
{
    ini_set('locator.composer', $setting);
    ob_start();
    [$a, $b, $other] = [new ClassLoader('/a'), new ClassLoader('/b'), fn () => null];
    $name = fn ($entry) => array_search($entry, ['a' => [$a, 'loadClass'], 'b' => [$b, 'loadClass'], 'other' => $other], true);
    $steps = [
        fn () => $a->register(), fn () => spl_autoload_register($other, true, true), fn () => $b->register(true),
        fn () => $a->register(true), fn () => spl_autoload_register([$b, 'LOADCLASS']),
        fn () => spl_autoload_register([$b, 'loadClass'], false), fn () => spl_autoload_unregister([$b, 'loadClass']),
        fn () => spl_autoload_unregister([$b, 'loadClass']), fn () => spl_autoload_register(callback: [$b, 'loadClass'], prepend: true),
        fn () => $a->unregister(), fn () => $b->unregister(), fn () => spl_autoload_unregister($other),
    ];
    $id = spl_object_id(new stdClass());
    foreach ($steps as $step) {
        show($step(), array_map($name, spl_autoload_functions()), array_keys(ClassLoader::getRegisteredLoaders()));
        show($a::class, class_exists('Missing'), spl_object_id(new stdClass()) === $id);
    }
    $reference = WeakReference::create($a);
    unset($a, $name, $steps, $step);
    show($reference->get());

    return preg_replace('~PHP says.*\n~', '', ob_get_clean());
}

// PHP 8.6 keeps a closure without state once it has made it, which takes an object's number.
observe('0');
$without = observe('0');
echo observe('1') === $without ? "the same\n" : observe('1') . $without;
?>
--EXPECT--
the same
