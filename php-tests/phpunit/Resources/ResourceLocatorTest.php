<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use InvalidArgumentException;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\NoSuchResourceException;
use TypeError;

/** Mappings, their order, and what a locator remembers. */
final class ResourceLocatorTest extends TestCase
{
    public function testLongestPrefixFirstThenRegistration(): void
    {
        $tree = new Tree(['top/Acme/x' => '', 'top/AcmeBundle/x' => '', '1/x' => '', '1/Bundle/x' => '', '2/x' => '', '0/x' => '']);
        $locator = (new ResourceLocator())->addPath('v', '/', "$tree/top")
            ->addPath('v', 'Acme', ["$tree/1", "$tree/none"])->addPath('V', '/Acme/', "$tree/2")
            ->addPath(scheme: 'v', prefix: '/Acme', paths: "$tree/0", prepend: true);
        self::assertSame(["$tree/0/x", "$tree/1/x", "$tree/2/x", "$tree/top/Acme/x"], $locator->findResourceVariants('v:/Acme/x'));
        self::assertSame(["$tree/top/AcmeBundle/x"], $locator->findResourceVariants('v:/AcmeBundle/x'));
        self::assertSame([true, true, false, true, true], array_column($locator->explain('v:/Acme/x'), 'exists'));
        $mappings = ['v' => ['/Acme/' => ["$tree/0", "$tree/1", "$tree/none", "$tree/2"], '/' => ["$tree/top"]]];
        self::assertEquals($mappings, $locator->getMappings());
    }

    public function testAMissNamesThePathsTried(): void
    {
        $locator = (new ResourceLocator())->addPath('v', '/', ['/no/one', '/no/two']);
        self::assertFalse($locator->hasResource('v:/x'));
        self::assertThrows(NoSuchResourceException::class, ['"v:/x"', '"/no/one/x", "/no/two/x"'], fn () => $locator->findResource('v:/x'));
    }

    public function testAPrependedRootWinsOverAnEarlierAnswer(): void
    {
        $tree = new Tree(['1/a' => '', '2/a' => '']);
        foreach ([0, -1] as $ttl) {
            $locator = (new ResourceLocator(null, $ttl))->addPath('view', '/', "$tree/1");
            self::assertSame("$tree/1/a", $locator->findResource('view:/a'));
            self::assertSame("$tree/2/a", $locator->addPath('view', '/', "$tree/2", true)->findResource('view:/a'));
        }
    }

    public function testARootHasOneSpellingAndSurvivesChdir(): void
    {
        $tree = new Tree(['app/' => '', 'src/a' => '', 'shared/b' => '', 'src/link' => '-> ../shared']);
        $home = getcwd();
        chdir("$tree/app");
        $locator = (new ResourceLocator())->addPath('v', '/', ["$tree/app/../src", "$tree/src", "$tree//src/./", '../shared', '../later']);
        chdir($home);
        $tree->write(['later/c' => '']);
        self::assertSame(["$tree/src/a"], $locator->findResourceVariants('v:/a'));
        self::assertSame(["$tree/shared/b", "$tree/later/c"], array_map($locator->findResource(...), ['v:/b', 'v:/c']));
        self::assertSame("$tree/src/link/b", $locator->findResource('v:/link/b'));
    }

    public function testAnswersStandUntilTheCacheIsCleared(): void
    {
        $tree = new Tree(['old' => '']);
        $locator = (new ResourceLocator())->addPath('v', '/', $tree->path);
        $look = fn () => [$locator->hasResource('v:/old'), $locator->hasResource('v:/new')];
        $look();
        rename("$tree/old", "$tree/new");
        self::assertSame([true, false], $look());
        $locator->clearCache();
        self::assertSame([false, true], $look());
    }

    public function testEarlierLooksAreTrustedOnlyForTheTtlAskedFor(): void
    {
        $tree = new Tree(['a' => '']);
        $fresh = fn (int $ttl) => (new ResourceLocator(cacheTtl: $ttl))->addPath('v', '/', $tree->path);
        $fresh(1)->findResource('v:/a');
        unlink("$tree/a");
        self::assertFalse($fresh(0)->hasResource('v:/a'));
        usleep(1_100_000);
        self::assertTrue($fresh(-1)->hasResource('v:/a'));
        self::assertFalse($fresh(1)->hasResource('v:/a'));
        $fresh(-1)->clearCache();
        self::assertFalse($fresh(-1)->hasResource('v:/a'));
    }

    public function testBadMappingsAreRefusedAndChangeNothing(): void
    {
        $locator = new ResourceLocator();
        foreach (
            [
                ['cannot be mapped', 'file', '/', '/x'],
                ['a scheme is', 'view:', '/', '/x'],
                ['dot segment', 'v', '/a/..', '/x'],
                ['empty', 'v', '/', ['/x', '']],
                ['not local', 'v', '/', 'http://example.test/x'],
                ['only local and phar', 'v', '/', 'php://memory'],
            ] as [$cause, $scheme, $prefix, $paths]
        ) {
            self::assertThrows(InvalidArgumentException::class, $cause, fn () => $locator->addPath($scheme, $prefix, $paths));
        }
        self::assertThrows(TypeError::class, 'null given', fn () => $locator->addPath('v', '/', ['/x', null]));
        self::assertThrows(InvalidArgumentException::class, '"-2"', fn () => new ResourceLocator(null, -2));
        self::assertSame([], $locator->getMappings());
    }
}
