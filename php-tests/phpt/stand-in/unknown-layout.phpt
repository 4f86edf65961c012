--TEST--
A ClassLoader with a layout that we do not know is left alone
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$source = file_get_contents(stream_resolve_include_path('Composer/Autoload/ClassLoader.php'));
$tree = new Tree([
    'A.php' => Tree::declare('A'),
    'ClassLoader.php' => str_replace('private $classMap ', 'private $future; private $classMap ', $source),
    'run.php' => '<?php require "ClassLoader.php"; $loader = new Composer\Autoload\ClassLoader();'
        . ' $loader->addPsr4("", __DIR__); $loader->register();'
        . ' echo json_encode([class_exists("A"), Locator\Autoloader::fromComposer($loader)->getStats()["loaded"]]);',
]);
passthru(escapeshellarg(PHP_BINARY) . " -d locator.composer=1 $tree/run.php");
?>
--EXPECT--
[true,0]
