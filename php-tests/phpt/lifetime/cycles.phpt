--TEST--
Cycles through a logger, a chain or a Composer loader are collected
--FILE--
<?php

use Composer\Autoload\ClassLoader;
use Locator\Autoloader;
use Locator\ChainLocator;
use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

$references = [];

$loader = new Autoloader();
$loader->setLogger(logger(fn () => $loader));
$references[] = WeakReference::create($loader);

$member = new class implements Psr\ResourceLocation\ResourceLocatorInterface {
    public $chain;

    public function findResource($uri)
    {
    }

    public function findResourceVariants($uri)
    {
    }
};
$member->chain = new ChainLocator($member);
$references[] = WeakReference::create($member);

$composer = new class extends ClassLoader {
    public $locator;
};
$composer->locator = ResourceLocator::fromComposer($composer);
$references[] = WeakReference::create($composer);

$references[] = WeakReference::create(Autoloader::fromComposer(new ClassLoader()));
Autoloader::fromComposer(new ClassLoader());

unset($loader, $member, $composer);
gc_collect_cycles();
show(array_map(fn ($reference) => $reference->get(), $references));
?>
--EXPECT--
[null,null,null,null]
