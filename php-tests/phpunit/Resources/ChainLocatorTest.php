<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\ChainLocator;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use LogicException;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use UnexpectedValueException;

/** Several locators as one. */
final class ChainLocatorTest extends TestCase
{
    public function testMembersRankInOrderAndAPathAppearsOnce(): void
    {
        $tree = new Tree(['1/a' => '', '2/a' => '', '2/b' => '']);
        $chain = new ChainLocator(
            (new ResourceLocator())->addPath('v', '/', "$tree/1"),
            new ChainLocator((new ResourceLocator('v'))->addPath('v', '/', ["$tree/2", "$tree/1"])),
            self::answering(fn () => ["$tree/own"]),
        );
        self::assertSame(["$tree/1/a", "$tree/2/a", "$tree/own"], $chain->findResourceVariants('v:/a'));
        self::assertSame(["$tree/2/b", "$tree/own", "$tree/2/a"], array_map($chain->findResource(...), ['v:/b', 'v:/c', '/a']));
    }

    public function testALenientMemberDoesNotMakeTheChainLenient(): void
    {
        $chain = new ChainLocator(self::answering(fn () => ['/etc/passwd']));
        self::assertThrows(IllegalUriException::class, 'dot segment', fn () => $chain->findResource('v:/../x'));
        self::assertThrows(IllegalUriException::class, 'default scheme', fn () => (new ChainLocator(new ResourceLocator()))->findResource('/a'));
        self::assertThrows(NoSuchResourceException::class, 'empty', fn () => (new ChainLocator())->findResource('v:/a'));
    }

    public function testAMembersFailureArrives(): void
    {
        $throwing = new ChainLocator(self::answering(fn () => throw new LogicException('mine')));
        $broken = new ChainLocator(self::answering(fn () => [42]));
        foreach (['findResource', 'findResourceVariants'] as $method) {
            self::assertThrows(LogicException::class, 'mine', fn () => $throwing->$method('v:/a'));
            self::assertThrows(UnexpectedValueException::class, 'broke the interface', fn () => $broken->$method('v:/a'));
        }
    }

    public function testNestingHasNoLimit(): void
    {
        $chain = new ResourceLocator();
        for ($depth = 0; $depth < 200_000; $depth++) {
            $chain = new ChainLocator($chain, $chain);
        }
        self::assertSame('/', $chain->findResource('file:/'));
    }

    private static function answering(callable $variants): ResourceLocatorInterface
    {
        return new class ($variants) implements ResourceLocatorInterface {
            public function __construct(private $variants)
            {
            }

            public function findResource($uri)
            {
                return $this->findResourceVariants($uri)[0];
            }

            public function findResourceVariants($uri)
            {
                return ($this->variants)();
            }
        };
    }
}
