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
--EXPECT--
PHP says: file_put_contents(view://x): Failed to open stream: the stream wrapper is read-only
PHP says: fopen(view://x): Failed to open stream: the stream wrapper is read-only
PHP says: unlink(view://x): The stream wrapper is read-only
PHP says: rename(view://x): The stream wrapper is read-only
false false false false
PHP says: mkdir(view://n): The stream wrapper is read-only
PHP says: rmdir(view://d): The stream wrapper is read-only
PHP says: touch(view://n): The stream wrapper is read-only
PHP says: chmod(view://x): The stream wrapper is read-only
false false false false "kept" [".","..","d","x"]
InvalidArgumentException: Invalid stream scheme "view": it is taken: a wrapper is already registered for it
InvalidArgumentException: Invalid stream scheme "PHP": it is taken: a wrapper is already registered for it
InvalidArgumentException: Invalid stream scheme "x": PHP reads a single letter as a drive
Psr\ResourceLocation\IllegalUriException: Illegal URI "no scheme": a scheme is a letter followed by letters, digits, "+", "-" or "."
false true
false
