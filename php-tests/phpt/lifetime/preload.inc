<?php

declare(strict_types=1);

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;
use Locator\ResourceLocator;

require 'Composer/Autoload/ClassLoader.php';

// Constant arrays, as in autoload_static.php. OPcache frees them after preloading, whoever still holds them.
$loader = new ClassLoader();
(function (): void {
    $this->classMap = ['Preloaded' => __DIR__ . '/preloaded.inc'];
    $this->prefixDirsPsr4 = ['App\\' => [__DIR__]];
})->call($loader);
$loader->register();
ResourceLocator::fromComposer($loader)->registerStreamWrapper('view');
class_exists('Preloaded') && Autoloader::fromComposer($loader)->getStats()['loaded'] === 1 || exit(1);
