--TEST--
A directory outside open_basedir is a silent miss, even if remembered
--INI--
locator.cache_ttl=-1
--FILE--
<?php

use Locator\Autoloader;
use Locator\PackageMap;
use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree([
    'out/A.php' => Tree::declare('App\A', 'out'),
    'out/B.php' => Tree::declare('App\B'),
    'out/r' => '',
    'in/A.php' => Tree::declare('App\A', 'in'),
    'in/B.php' => '-> ../out/B.php',
    'in/r' => '',
]);
$loaders = [Autoloader::fromComposer(stand_in()), (new Autoloader())->register()];
foreach ($loaders as $loader) {
    $loader->addPsr4('App', ["$tree/out", "$tree/in"])->addClassMap(['Mapped' => "$tree/out/B.php"]);
    show(array_map(fn ($class) => (bool) $loader->findFile($class), ['App\A', 'App\B', 'Mapped']));
}
$locator = fn () => (new ResourceLocator(null, -1))->addPath('v', '/', ["$tree/out", "$tree/in"]);
show(count($locator()->findResourceVariants('v:/r')));

ini_set('open_basedir', "$tree/in");
show(App\A::FROM, class_exists('App\B'), class_exists('Mapped'));
show($locator()->findResourceVariants('v:/r') === ["$tree/in/r"], array_keys($locator()->listResources('v:/')));
show($locator()->hasResource("file:$tree/out/r"));
attempt(fn () => PackageMap::fromFile("$tree/out/r"));
attempt(fn () => $locator()->mirror("$tree/mirror"));
?>
--EXPECTF--
[true,true,true]
[true,true,true]
2
"in" false false
true ["A.php","r"]
false
Locator\PackageConfigException: %s/out/r: the file cannot be read: it is outside open_basedir
InvalidArgumentException: Invalid mirror "%s": it must be a local directory within open_basedir
