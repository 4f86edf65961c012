--TEST--
PSR-4, PSR-0 and class maps, in Composer's order
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$classes = [
    'map.php' => 'App\Mapped', 'src/Mapped.php' => 'App\Mapped', 'src/Sub/A_B.php' => 'App\Sub\A_B',
    'first/Two.php' => 'App\Two', 'src/Two.php' => 'App\Two', 'nested/N.php' => 'App\Sub\N', 'src/Sub/N.php' => 'App\Sub\N',
    'zero/Old/Thing.php' => 'Old_Thing', 'zero/Old/N_S/C/D.php' => 'Old\N_S\C_D', 'any/Free.php' => 'Free',
    'any0/Pear/Like.php' => 'Pear_Like', "src/Caf\xE9.php" => "App\\Caf\xE9",
];
$tree = new Tree(array_combine(array_keys($classes), array_map(Tree::declare(...), $classes, array_keys($classes))));
chdir($tree->path);
$loader = (new Autoloader())
    ->addPsr4('App\\', 'src/')->addPsr4('\App', ['none', 'first'], prepend: true)->addPsr4('App\Sub\\', 'nested')
    ->addPsr4('', 'any')->addPsr0('Old', 'zero')->addPsr0('', 'any0')->addClassMap(['App\Mapped' => 'map.php'])
    ->register();
chdir('/');
show(spl_autoload_functions() === [[$loader, 'loadClass']], $loader->register() === $loader, count(spl_autoload_functions()));
foreach (array_unique($classes) as $class) {
    show($class::FROM);
}
foreach ($loader->explain('\App\Two') as ['path' => $path, 'exists' => $exists]) {
    show(substr($path, strlen($tree->path)), $exists);
}
show($loader->loadClass('App\Two'), $loader->loadClass('App\None'), $loader->unregister() === $loader, spl_autoload_functions());
?>
--EXPECT--
true true 1
"map.php"
"src/Sub/A_B.php"
"first/Two.php"
"nested/N.php"
"zero/Old/Thing.php"
"zero/Old/N_S/C/D.php"
"any/Free.php"
"any0/Pear/Like.php"
"src/Caf\ufffd.php"
"/none/Two.php" false
"/first/Two.php" true
"/src/Two.php" true
"/any/App/Two.php" false
"/any0/App/Two.php" false
true null true []
