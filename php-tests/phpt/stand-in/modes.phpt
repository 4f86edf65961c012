--TEST--
Authoritative, include-path and relative mappings behave as with Composer
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree([
    'src/A.php' => Tree::declare('App\A'),
    'lib/Pear/B.php' => Tree::declare('Pear_B'),
    'lib/mapped.php' => Tree::declare('Mapped'),
    'one/rel/C.php' => Tree::declare('Rel\C', 'one'),
    'two/rel/C.php' => Tree::declare('Rel\C', 'two'),
]);
set_include_path("$tree/lib");
$composer = stand_in();
$composer->addPsr4('App\\', "$tree/src");
$composer->addClassMap(['Mapped' => 'mapped.php']);
$composer->setClassMapAuthoritative(true);
show(class_exists('App\A'), class_exists('Mapped'));
$composer->setClassMapAuthoritative(false);
show(class_exists('App\A'), class_exists('Pear_B'));
$composer->setUseIncludePath(true);
show(class_exists('Pear_B'));

$composer->addPsr4('Rel\\', 'rel');
chdir("$tree/one");
show(Autoloader::fromComposer($composer)->findFile('Rel\C'));
chdir("$tree/two");
show(Rel\C::FROM);
?>
--EXPECT--
false true
true false
true
"rel/C.php"
"two"
