--TEST--
A fatal error inside an autoloaded file ends the request, and shutdown functions still autoload
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['Late.php' => Tree::declare('Late'), 'A.php' => '<?php eval("class stdClass {}");']);
$loader = Autoloader::fromComposer(stand_in())->addPsr4('', $tree->path);
register_shutdown_function(fn () => show(class_exists('Late')));
class_exists('A');
echo "not reached\n";
?>
--EXPECTF--
%AFatal error: Cannot %s class stdClass%s
true
