--TEST--
An included file has its real path, and include_once knows it
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['real/a.php' => '<?php echo "ran\n"; return __FILE__;', 'real/b.php' => '<?php echo "b\n";', 'root' => '-> real']);
(new ResourceLocator())->addPath('view', '/', "$tree/root")->registerStreamWrapper('view');
show((include 'view://a.php') === "$tree/real/a.php", include_once 'view:///a.php', require_once "$tree/real/a.php");
require "$tree/real/b.php";
show(include_once 'view://b.php');
?>
--EXPECT--
ran
true true true
b
true
