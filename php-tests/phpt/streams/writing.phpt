--TEST--
Writes go to the best writable root, and what no one would see is refused
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$tree = new Tree(['top/fixed' => 'top', 'top/d/t' => '', 'base/fixed' => '', 'base/d/e/log' => 'a', 'base/secret' => 's', 'base/a b' => 'space', 'second/old' => 'o']);
chmod("$tree/base/secret", 0400);
$locator = (new ResourceLocator(null, 60))->addPath('user', '/', "$tree/top")->addWritablePath('user', '/', "$tree/new/own")
    ->addWritablePath('user', '/', "$tree/second")->addPath('user', '/', "$tree/base")->addAlias('logs', '/', 'user:/d/e/')
    ->addPath('fixed', '/', "$tree/base")->registerStreamWrapper('user', 'logs');
(new ResourceLocator())->addWritablePath('cache', '/', "$tree/cache")->registerStreamWrapper('cache');
$short = fn (string $path) => substr($path, strlen("$tree/"));
$winner = fn (string $uri) => $short($locator->findResource($uri));

show($short($locator->findWritable('logs:/x/y')), $short($locator->findWritable('user:/')), is_dir("$tree/new"));
attempt(fn () => $locator->findWritable('user:/fixed'));
attempt(fn () => $locator->findWritable('fixed:/x'));
attempt(fn () => $locator->addWritablePath('user', '/', 'phar:///a.phar/x'));
show(array_map('is_writable', ['user://secret', 'user://fixed', 'user://d']), file_put_contents('user://fixed', ''));

show($winner('logs:/log'), file_put_contents('logs://log', 'b', FILE_APPEND | LOCK_EX), $winner('user:/d/e/log'), file_get_contents('logs://log'));
show(rename('user://d', 'user://moved'), unlink('logs://log'), file_get_contents('logs://log'), unlink('logs://log'), rename('logs://log', 'logs://l'));
show(file_put_contents('user://secret', 'new', LOCK_EX), decoct(fileperms('user://secret')), file_put_contents('user://fixed', '', LOCK_EX));
show(rename('user://secret', 'cache://s'), file_get_contents('cache://s'), file_get_contents('user://secret'));
show(touch('user://old', 9), $winner('user:/old'), unlink('user://old'), unlink('user://old'), $locator->hasResource('user:/old'));
show(file_put_contents('user://a%20b', '!', FILE_APPEND), file_get_contents('user://a b'), file_put_contents('user://a%20b', '1'), file_get_contents('user://a b'));

[$one, $other] = [fopen('user://lock', 'c'), fopen('user://lock', 'r+')];
show(flock($one, LOCK_EX), flock($other, LOCK_EX | LOCK_NB), ftruncate($one, 3), filesize('user://lock'), fopen('user://secret', 'z'), $winner('user:/secret'));

$tree->write(['new/own/link' => "-> $tree/base/d", 'new/own/nowhere' => "-> $tree/base/created"]);
show(file_put_contents('user://link/e/log', ''), unlink('user://link/e/log'), touch('user://nowhere'), unlink('user://link'), unlink('user://nowhere'));
show(file_get_contents("$tree/base/d/e/log"), scandir("$tree/base"));
?>
--EXPECTF--
"new/own/d/e/x/y" "new/own" false
Psr\ResourceLocation\NoSuchResourceException: No resource "user:/fixed": "%s/top/fixed" ranks higher and is read-only, so no one would see the change
Psr\ResourceLocation\NoSuchResourceException: No resource "fixed:/x": no writable root covers it
InvalidArgumentException: Invalid writable root "phar:///a.phar/x": an archive cannot be written to
PHP says: file_put_contents(%S): Failed to open stream: "%s/top/fixed" ranks higher and is read-only, so no one would see the change
[true,false,true] false
"base/d/e/log" 1 "new/own/d/e/log" "ab"
PHP says: rename(%S): "%s/top/d" is in a read-only root
PHP says: unlink(%S): "%s/base/d/e/log" is in a read-only root
PHP says: rename(%S): "%s/base/d/e/log" is in a read-only root
false true "a" false false
PHP says: file_put_contents(%S): "%s/top/fixed" ranks higher and is read-only, so no one would see the change
3 "100600" false
true "new" "s"
true "new/own/old" true true false
1 "space" 1 "space"
PHP says: fopen(%S): Failed to open stream: the mode is not one of fopen()'s
true false true 3 false "base/secret"
PHP says: file_put_contents(%S): Failed to open stream: "%s/base/d/e/log" is in a read-only root
PHP says: unlink(%S): "%s/base/d/e" is in a read-only root
PHP says: touch(%S): "%s/base/created" is in a read-only root
false false false true true
"a" [".","..","a b","d","fixed","secret"]
