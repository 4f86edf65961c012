<?php

declare(strict_types=1);

// What the user saves ranks first, then the chosen theme, then the theme that it builds on.
$locator = (new Locator\ResourceLocator())
    ->addWritablePath('user', '/', __DIR__ . '/var/user')
    ->addWritablePath('cache', '/', __DIR__ . '/var/cache')
    ->addPath('themes', '/', __DIR__ . '/themes')
    ->addAlias('theme', '/', ['user:/theme/', 'themes:/night/', 'themes:/base/'])
    ->registerStreamWrapper('theme', 'cache');

$show = static function (string $when) use ($locator): void {
    $isCached = is_file('cache://page.txt');
    if (!$isCached) {
        $parts = array_map(file_get_contents(...), ['theme://header.txt', 'theme://body.txt', 'theme://footer.txt']);
        file_put_contents('cache://page.txt', implode($parts), LOCK_EX);
    }
    $footer = substr($locator->findResource('theme:/footer.txt'), strlen(__DIR__) + 1);
    echo $when, $isCached ? ', from the cache' : '', " (footer: $footer)\n";
    echo preg_replace('~^~m', '    ', file_get_contents('cache://page.txt'));
};

$show('At first');
$show('Again');

// The theme's file is copied to the user's directory, and stays as it is.
file_put_contents('theme://footer.txt', "Edited by the user.\n", FILE_APPEND);
unlink('cache://page.txt');
$show('After an edit');

unlink('theme://footer.txt');
unlink('cache://page.txt');
$show('With the edit deleted');
unlink('cache://page.txt');
