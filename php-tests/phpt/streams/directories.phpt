--TEST--
Directories are merged, and links and odd names show as in a plain directory
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['1/d/a' => '', '1/d/up' => '-> ..', '2/d/b' => '', '2/d/e/c' => '', '2/linked' => '-> d/e', '3/f' => '']);
(new ResourceLocator())->addPath('view', '/', ["$tree/1", "$tree/2"])->addPath('view', '/deep/er', "$tree/3")->registerStreamWrapper('view');
show(scandir('view://d'), scandir('view:///'), is_dir('view://deep'), is_dir('view://d/..'));
foreach (['view://', 'view:///d'] as $url) {
    $iterator = new RecursiveIteratorIterator(new RecursiveDirectoryIterator($url, FilesystemIterator::SKIP_DOTS));
    iterator_to_array($iterator);
    show(array_keys(iterator_to_array($iterator)));
}
$tree->write(['2/linked/gone' => '-> nowhere', '2/linked/"|*\\' => '']);
show(scandir('view://linked'), array_map('is_link', ['view://linked', 'view://linked/', 'view://linked/gone', 'view://d']), file_exists('view://linked/gone'));
show(opendir('view://d/a'));
?>
--EXPECTF--
[".","..","a","b","e","up"] [".","..","d","deep","linked"] true true
["view://d/a","view://d/b","view://d/e/c","view://d/up","view://deep/er/f","view://linked"]
["view:///d/a","view:///d/b","view:///d/e/c","view:///d/up"]
["\"|*\\",".","..","c","gone"] [true,false,true,false] false
PHP says: opendir(%S): Failed to open directory: No resource "view:/d/a": no such directory; tried %s
false
