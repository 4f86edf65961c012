<?php

declare(strict_types=1);

namespace Locator\Tests;

use InvalidArgumentException;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;

/** Aliases, listings, globs and the way back from a path. */
final class OverlayTest extends TestCase
{
    private Tree $tree;
    private ResourceLocator $locator;

    protected function setUp(): void
    {
        $files = ['child/d/a', 'child/both.php', 'base/d/b', 'base/d/e/c.php', 'base/both.php', 'base/é?.txt', 'base/10', 'base/9'];
        $this->tree = new Tree(array_fill_keys($files, '') + ['base/d/e/loop' => '-> ..', 'base/dangling' => '-> nowhere']);
        $this->locator = (new ResourceLocator())->addPath('themes', '/', $this->tree->path)
            ->addAlias('theme', '/', ['themes:/child/', 'themes:/base/']);
    }

    public function testAnAliasIsItsTargetsInOrder(): void
    {
        self::assertSame(["$this->tree/child/both.php", "$this->tree/base/both.php"], $this->locator->findResourceVariants('theme:/both.php'));
        self::assertSame(['/' => ['themes:/child/', 'themes:/base/']], $this->locator->getMappings()['theme']);
    }

    public function testACycleIsRefusedWithItsChain(): void
    {
        $close = fn () => $this->locator->addAlias('themes', '/base/d', 'theme:/d');
        self::assertThrows(InvalidArgumentException::class, 'themes:/base/d/ -> theme:/d/ -> themes:/base/d/', $close);
        self::assertSame("$this->tree/base/d/b", $this->locator->findResource('theme:/d/b'));
    }

    public function testAListingIsMergedAndSorted(): void
    {
        $expected = ['a' => "$this->tree/child/d/a", 'b' => "$this->tree/base/d/b", 'e' => "$this->tree/base/d/e"];
        self::assertSame($expected, $this->locator->listResources('theme:/d'));
        self::assertSame([10, 9, 'both.php', 'd', 'é?.txt'], array_keys($this->locator->listResources('theme:/')));
        self::assertSame([], $this->locator->addPath('deep', '/a/b', $this->tree->path)->listResources('deep:/'));
        foreach (['theme:/none', 'theme:/both.php'] as $uri) {
            self::assertThrows(NoSuchResourceException::class, 'no such directory', fn () => $this->locator->listResources($uri));
        }
    }

    public function testGlobsMergeAtEveryDepthAndSurviveLoops(): void
    {
        foreach (
            [
                'theme:/**/*.php' => ['theme:/both.php', 'theme:/d/e/c.php'],
                'theme:/d/**' => ['theme:/d/a', 'theme:/d/b', 'theme:/d/e', 'theme:/d/e/c.php', 'theme:/d/e/loop'],
                'theme:/{d/{a,b,z},both.*}' => ['theme:/both.php', 'theme:/d/a', 'theme:/d/b'],
                'theme:/?%3F.txt' => ['theme:/%C3%A9%3F.txt'],
                'theme:/*/' => ['theme:/d'],
                'theme:/none/*' => [],
            ] as $pattern => $uris
        ) {
            self::assertSame(array_combine($uris, array_map($this->locator->findResource(...), $uris)), $this->locator->glob($pattern));
        }
        self::assertThrows(IllegalUriException::class, 'dot segment', fn () => $this->locator->glob('theme:/*/../*'));
    }

    public function testAGlobOpensOnlyDirectoriesThatCanMatch(): void
    {
        $code = "\$l = (new Locator\\ResourceLocator())->addPath('v', '/', '$this->tree'); mark(); \$l->glob('v:/b*/d/*'); mark();";
        $opened = preg_filter('~^openat.*"(.*)".*~', '$1', self::callsOf($code, $this->tree->path));
        self::assertSame([$this->tree->path, "$this->tree/base/d"], array_values($opened));
    }

    public function testFindUrisGoesBackThroughRootsAndAliases(): void
    {
        self::assertSame(['theme:/both.php', 'themes:/base/both.php'], $this->locator->findUris("$this->tree/child/../base/both.php"));
        self::assertSame([], $this->locator->findUris("$this->tree/base/none"));
        self::assertSame([], $this->locator->findUris(__FILE__));
    }
}
