--TEST--
Directories are merged, and iterators come to an end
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
show(opendir('view://d/a'));
?>
--EXPECTF--
[".","..","a","b","e","up"] [".","..","d","deep","linked"] true true
["view://d/a","view://d/b","view://d/e/c","view://d/up","view://deep/er/f","view://linked/c"]
["view:///d/a","view:///d/b","view:///d/e/c","view:///d/up"]
PHP says: opendir(%S): Failed to open directory: No resource "view:/d/a": no such directory; tried %s
false
