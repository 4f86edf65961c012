--TEST--
Writes fail with a warning, and a taken scheme is refused
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['x' => 'kept', 'd/' => '']);
$locator = (new ResourceLocator())->addPath('view', '/', $tree->path)->registerStreamWrapper('view');
show(file_put_contents('view://x', ''), fopen('view://x', 'r+'), unlink('view://x'), rename('view://x', 'view://y'));
show(mkdir('view://n'), rmdir('view://d'), touch('view://n'), chmod('view://x', 0), file_get_contents("$tree/x"), scandir($tree->path));
foreach (['view', 'PHP', 'x', 'no scheme'] as $scheme) {
    attempt(fn () => $locator->registerStreamWrapper('fresh', $scheme));
}
show(in_array('fresh', stream_get_wrappers()), stream_wrapper_unregister('view'));
show(file_exists((new ResourceLocator())->registerStreamWrapper('view') ? 'view://x' : ''));
?>
--EXPECTF--
PHP says: file_put_contents(%S): Failed to open stream: the stream wrapper is read-only
PHP says: fopen(%S): Failed to open stream: the stream wrapper is read-only
PHP says: unlink(%S): The stream wrapper is read-only
PHP says: rename(%S): The stream wrapper is read-only
false false false false
PHP says: mkdir(%S): The stream wrapper is read-only
PHP says: rmdir(%S): The stream wrapper is read-only
PHP says: touch(%S): The stream wrapper is read-only
PHP says: chmod(%S): The stream wrapper is read-only
false false false false "kept" [".","..","d","x"]
InvalidArgumentException: Invalid stream scheme "view": it is taken: a wrapper is already registered for it
InvalidArgumentException: Invalid stream scheme "PHP": it is taken: a wrapper is already registered for it
InvalidArgumentException: Invalid stream scheme "x": PHP reads a single letter as a drive
Psr\ResourceLocation\IllegalUriException: Illegal URI "no scheme": a scheme is a letter followed by letters, digits, "+", "-" or "."
false true
false
