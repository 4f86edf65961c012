<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use InvalidArgumentException;
use Locator\MirrorLocator;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\NoSuchResourceException;

/** Building a mirror, and answering from it. */
final class MirrorTest extends TestCase
{
    public function testItAnswersAsTheLocatorForSeededRandomOverlays(): void
    {
        mt_srand(3);
        $path = fn (int $most) => implode('/', array_map(fn () => ['a', 'b', 'c d'][mt_rand(0, 2)], range(1, mt_rand(1, $most))));
        for ($round = 0, $hits = 0; $round < 20; $round++) {
            $tree = new Tree();
            $locator = (new ResourceLocator('v'))->addAlias('t', $path(1), 'v:/' . $path(1));
            foreach ([1, 2, 3] as $root) {
                // A name is a file in one root and a directory in another.
                foreach (array_map(fn () => "$tree/$root/" . $path(3), range(1, 6)) as $file) {
                    @mkdir(dirname($file), 0777, true);
                    @touch($file);
                }
                $locator->addPath('v', $root === 3 ? $path(2) : '/', "$tree/$root");
            }
            $mirror = $locator->mirror("$tree/mirror");
            foreach (range(1, 150) as $ignored) {
                $uri = ['v:/', 't:/', '/'][mt_rand(0, 2)] . $path(4) . ['', '/'][mt_rand(0, 1)];
                $variants = $locator->findResourceVariants($uri);
                $hits += count($variants);
                self::assertSame($variants, (new MirrorLocator("$tree/mirror"))->findResourceVariants($uri), $uri);
                $variants === []
                    ? self::assertThrows(NoSuchResourceException::class, $uri, fn () => $mirror->findResource($uri))
                    : self::assertSame($variants[0], $mirror->findResource($uri), $uri);
            }
        }
        self::assertGreaterThan(500, $hits);
    }

    public function testItIsLinksToTheWinnersAndAHitIsOneLookThere(): void
    {
        $tree = new Tree(['1/acme/a' => '', '2/acme/a' => '', '2/acme/b' => '', '2/acme/loop' => '-> ..']);
        self::overlay($tree)->mirror("$tree/mirror");
        self::assertSame(["$tree/1/acme/a", "$tree/2/acme/b"], array_map('readlink', ["$tree/mirror/view/acme/a", "$tree/mirror/view/acme/b"]));
        $code = "\$m = new Locator\\MirrorLocator('$tree/mirror'); mark(); \$m->findResource('view:/acme/b'); mark();";
        self::assertCount(1, self::callsOf($code, "$tree/mirror"));
    }

    public function testAWinnerThatHasGoneGivesWay(): void
    {
        $tree = new Tree(['1/a' => '', '2/a' => '']);
        $mirror = self::overlay($tree)->mirror("$tree/mirror");
        unlink("$tree/1/a");
        self::assertSame("$tree/2/a", $mirror->findResource('view:/a'));
    }

    public function testARebuildTouchesNoSourceAndDropsWhatIsStale(): void
    {
        $tree = new Tree(['1/d/a' => 'kept', '1/f' => '', '2/' => '']);
        self::overlay($tree)->addPath('old', '/', "$tree/1")->mirror("$tree/mirror");
        rename("$tree/1", "$tree/moved");
        // The old link to the file "f" now leads to a directory.
        $tree->write(['1/f/precious' => 'kept', 'mirror/notes.txt' => 'kept']);
        foreach ([1, 2, 3] as $ignored) {
            $mirror = (new ResourceLocator())->addPath('view', '/', "$tree/moved")->mirror("$tree/mirror");
        }
        self::assertSame("$tree/moved/d/a", $mirror->findResource('view:/d/a'));
        self::assertSame(['.', '..', '.locator-mirror', 'notes.txt', 'view'], scandir("$tree/mirror"));
        self::assertSame(['kept', 'kept'], array_map('file_get_contents', ["$tree/1/f/precious", "$tree/moved/d/a"]));
        self::assertCount(3, glob("$tree/mirror/.locator-mirror/*"));
    }

    public function testReadersSeeWholeMirrorsWhileBuildersRaceAndAreKilled(): void
    {
        $names = array_map(fn (int $n) => "d/$n", range(1, 200));
        $tree = new Tree(array_fill_keys([...preg_filter('~^~', '1/', $names), ...preg_filter('~^~', '2/', $names)], ''));
        self::overlay($tree)->mirror("$tree/mirror");
        $build = "for (\$n = 0; \$n < 500; \$n++) { \$roots = ['$tree/1', '$tree/2']; shuffle(\$roots);"
            . "(new Locator\\ResourceLocator())->addPath('view', '/', \$roots)->mirror('$tree/mirror'); }";
        mt_srand(8);
        for ($round = 0; $round < 10; $round++) {
            $builders = array_map(fn () => Process::start([PHP_BINARY, '-r', $build], []), [1, 2]);
            for ($end = microtime(true) + mt_rand(50, 300) / 1000; microtime(true) < $end;) {
                $mirror = new MirrorLocator("$tree/mirror");
                $winner = $mirror->findResource('view:/d/200');
                $variants = $mirror->findResourceVariants('view:/d/200');
                $variants[0] === $winner && count($variants) === 2 || self::fail('A reader saw a partial mirror');
            }
            array_map(fn ($builder) => proc_terminate($builder, 9) && proc_close($builder), $builders);
        }
        self::assertSame("$tree/1/d/1", self::overlay($tree)->mirror("$tree/mirror")->findResource('view:/d/1'));
        self::assertCount(3, glob("$tree/mirror/.locator-mirror/*"));
    }

    public function testItRefusesPlacesThatAreNotItsOwn(): void
    {
        $tree = new Tree(['1/a' => '', 'mine/file' => '', 'inside' => '-> 1']);
        $refusals = ['mine' => 'not empty', 'mine/file' => 'not a readable directory', '1/m' => 'mapped root', 'inside/m' => 'mapped root'];
        foreach ($refusals as $place => $cause) {
            self::assertThrows(InvalidArgumentException::class, $cause, fn () => self::overlay($tree)->mirror("$tree/$place"));
        }
        self::assertSame([['.', '..', 'file'], ['.', '..', 'a']], [scandir("$tree/mine"), scandir("$tree/1")]);
        self::assertThrows(InvalidArgumentException::class, 'no finished mirror', fn () => new MirrorLocator("$tree/mine"));
    }

    public function testALayoutOfAnotherVersionIsNeitherReadNorReplaced(): void
    {
        $tree = new Tree(['1/a' => '']);
        self::overlay($tree)->mirror("$tree/mirror");
        $tree->write(['mirror/.locator-mirror/current/.format' => "locator-mirror 2\n"]);
        self::assertThrows(InvalidArgumentException::class, 'version "2"', fn () => new MirrorLocator("$tree/mirror"));
        self::assertThrows(InvalidArgumentException::class, 'version "2"', fn () => self::overlay($tree)->mirror("$tree/mirror"));
    }

    /** Laid out by hand as docs/mirror.md describes it, so that a change to the writer cannot hide one to the format. */
    public function testItReadsVersion1(): void
    {
        $tree = new Tree(['1/a' => '', '2/a' => '']);
        $tree->write([
            'm/view' => '-> .locator-mirror/current/view',
            'm/.locator-mirror/current' => '-> 7',
            'm/.locator-mirror/7/.format' => "locator-mirror 1\ndefault-scheme view\n",
            'm/.locator-mirror/7/view/a' => "-> $tree/1/a",
            sprintf('m/.locator-mirror/7/.index/%02x', crc32('view:/a') % 256) => "view:/a\0$tree/1/a\0$tree/2/a\0\0",
        ]);
        self::assertSame("$tree/1/a", (new MirrorLocator("$tree/m"))->findResource('/a'));
        self::assertSame(["$tree/1/a", "$tree/2/a"], (new MirrorLocator("$tree/m"))->findResourceVariants('/a'));
    }

    private static function overlay(Tree $tree): ResourceLocator
    {
        return (new ResourceLocator())->addPath('view', '/', ["$tree/1", "$tree/2"]);
    }
}
