--TEST--
PHP's file functions read through the wrapper, with all three URL forms
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['1/acme/x' => 'first', '2/acme/x' => 'second', '2/x' => '0123456789', '2/a b' => 'space', '2/50%#?' => 'odd']);
$locator = (new ResourceLocator())->addPath('view', '/', ["$tree/1", "$tree/2"])->registerStreamWrapper('VIEW');
unset($locator);
show(array_map('file_get_contents', ['view://acme/x', 'view:///acme/x', 'view://x', 'view://a%20b', 'view://50%#?']));
$stream = fopen('view:///x', 'rb');
show(fseek($stream, -3, SEEK_END), fread($stream, 2), ftell($stream), rewind($stream), fgetc($stream), fstat($stream)['size']);
show(file_exists('view://x'), is_file('view://x'), is_dir('view://acme'), is_dir('view://'), stat('view://x')['size']);
show(file_exists('view://none'), file_exists('view://../2/x'), is_dir('view://x/'), is_readable('view://x'), is_writable('view://x'));
show(file_get_contents('view://none'), file_get_contents('view://acme/../x'));
?>
--EXPECTF--
["first","first","0123456789","space","odd"]
0 "78" 9 true "0" 10
true true true true 10
false false false true false
PHP says: file_get_contents(%S): Failed to open stream: No resource "view://none": tried "%s/1/none", "%s/2/none"
PHP says: file_get_contents(%S): Failed to open stream: Illegal URI "%s": it contains a dot segment
false false
