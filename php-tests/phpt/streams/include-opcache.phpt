--TEST--
OPcache caches an included resource under its real path, and the winner is looked up each time
--INI--
opcache.enable_cli=1
opcache.validate_timestamps=0
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree([
    'real/a.php' => '<?php echo "ran\n"; return __FILE__;', 'real/b.php' => '<?php echo "b\n";', 'real/c.php' => '<?php return 1;',
    'real/once.php' => '<?php return 4;', 'real/bad.php' => '<?php }', 'root' => '-> real',
]);
$locator = (new ResourceLocator())->addPath('view', '/', "$tree/root")->registerStreamWrapper('view');
show((include 'view://a.php') === "$tree/real/a.php", include_once 'view:///a.php', require_once "$tree/real/a.php");
require "$tree/real/b.php";
show(include_once 'view://b.php');

$hits = fn (string $name) => opcache_get_status()['scripts']["$tree/real/$name"]['hits'];
show(include 'view://c.php', require 'view://c.php', include 'view:///c.php', $hits('c.php'), require_once 'view://once.php', $hits('once.php'));
show(count(array_keys(get_included_files(), "$tree/real/c.php")), preg_grep('~^view:~', get_included_files()));

$locator->addWritablePath('view', '/', "$tree/own", true);
foreach ([2, 3] as $value) {
    show(file_put_contents('view://c.php', "<?php return $value;"), include 'view://c.php');
}
show(unlink('view://c.php'), include 'view://c.php', include 'view://none.php');
attempt(fn () => include 'view://bad.php');
?>
--EXPECTF--
ran
true true true
b
true
1 1 1 2 4 0
1 []
15 2
15 3
PHP says: include(%S): Failed to open stream: No resource "view://none.php": tried %s
PHP says: include(): Failed opening 'view://none.php' for inclusion %s
true 1 false
ParseError: Unmatched '}'
