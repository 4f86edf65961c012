--TEST--
exit inside the logger ends the request, and shutdown functions still autoload
--FILE--
<?php

use Locator\Autoloader;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['Late.php' => Tree::declare('Late'), 'A.php' => '<?php exit("bye\n");']);
$loader = Autoloader::fromComposer(stand_in())->addPsr4('', $tree->path);
$loader->setLogger(logger(fn ($level, $message, $context) => $context['class'] === 'B' && require "$tree/A.php"));
register_shutdown_function(fn () => show(class_exists('Late')));
class_exists('B');
echo "not reached\n";
?>
--EXPECTF--
bye
true
