<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use InvalidArgumentException;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;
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

    public function testARootCanBeRemoved(): void
    {
        $locator = (new ResourceLocator())->addPath('v', '/d', ["$this->tree/child", "$this->tree/base"]);
        self::assertSame(["$this->tree/child/both.php", true], [$locator->findResource('v:/d/both.php'), $locator->hasScheme('V')]);
        self::assertSame("$this->tree/base/both.php", $locator->removePath('V', 'd/', "$this->tree/base/../child/")->findResource('v:/d/both.php'));
        $locator->removePath('v', '/d', "$this->tree/base")->removePath('v', '/other', "$this->tree/base");
        self::assertSame([[], false, false, true], [$locator->getMappings(), $locator->hasScheme('v'), $locator->hasScheme('1 x'), $locator->hasScheme('file')]);
        self::assertThrows(NoSuchResourceException::class, 'no mapping', fn () => $locator->listResources('v:/'));
    }

    public function testManyRootsKeepTheirOrderAndAppearOnce(): void
    {
        $roots = array_map(fn (int $n) => "/root$n", range(0, 199));
        $locator = (new ResourceLocator())->addPath('v', '/', $roots)->addPath('v', '/', $roots)->addPath('v', '/', ['/root7', '/new'], true)->addAlias('v', '/x', 'v:/y');
        $locator->removePath('v', '/', '/root3')->addPath('v', '/', '/root3');
        $expected = ['/root7', '/new', ...array_diff($roots, ['/root3', '/root7']), '/root3'];
        self::assertSame($expected, $locator->getMappings()['v']['/']);
        self::assertCount(2 * count($expected), $locator->explain('v:/x'));
    }

    public static function unreadableModes(): array
    {
        return [[0], [0444]];
    }

    /** @dataProvider unreadableModes */
    #[DataProvider('unreadableModes')]
    public function testAnUnreadableDirectoryIsAnErrorAndNotEmpty(int $mode): void
    {
        $code = '$l = (new Locator\ResourceLocator())->addPath("v", "/", ["child", "base"])->registerStreamWrapper("vv")->addAlias("vv", "/", "v:/");'
            . 'foreach ([["listResources", "v:/d"], ["listResources", "v:/d/e"], ["glob", "v:/**"], ["mirror", "m"]] as [$method, $argument]) {'
            . ' try { $l->$method($argument); } catch (RuntimeException $e) { echo $e->getMessage(), "\n"; } } scandir("vv://d");';
        chmod("$this->tree/base/d", $mode);
        $run = Process::unprivileged(fn () => Process::php(['-r', $code], ['display_errors' => 1, 'log_errors' => 0], "$this->tree"));
        chmod("$this->tree/base/d", 0755);
        self::assertSame(5, preg_match_all("~Cannot list \"$this->tree/base/d(/e)?\": Permission denied~", $run->ok()), $run->out);
        self::assertFileDoesNotExist("$this->tree/m");
    }

    public function testFindUrisGoesBackThroughRootsAndAliases(): void
    {
        self::assertSame(['theme:/both.php', 'themes:/base/both.php'], $this->locator->findUris("$this->tree/child/../base/both.php"));
        self::assertSame([], $this->locator->findUris("$this->tree/base/none"));
        self::assertSame([], $this->locator->findUris(__FILE__));
    }
}
