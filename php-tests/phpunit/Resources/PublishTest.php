<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\Companion\Themes;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\NoSuchResourceException;
use Throwable;

/** Publishing, and the addresses of what is published, without a framework. */
final class PublishTest extends TestCase
{
    /** What NFS answers to a swap, and what a container answers for a directory of its image. */
    private const NO_SWAP = ['EINVAL', 'EXDEV'];

    public function testPublishingExposesNoPhpNoDotFileAndNothingOutside(): void
    {
        $tree = new Tree([
            'secret/key' => 'secret', 'low/css/a.css' => 'low', 'low/b.css' => 'b', 'high/css/a.css' => 'high', 'high/same' => '-> css/a.css',
            'high/.env' => '', 'high/.git/config' => '', 'high/x.PHP.jpg' => '', 'high/y.php/z.css' => '', 'high/loop' => '-> .',
            'high/out' => '-> ../secret/key', 'high/outs' => '-> ../secret', 'high/code.css' => '-> x.PHP.jpg', 'high/env.css' => '-> .env',
        ]);
        $locator = (new ResourceLocator())->addPath('asset', '/', ["$tree/high", "$tree/low"]);
        foreach ([false, true, false] as $copy) {
            self::assertSame(3, $locator->publish('asset:/', "$tree/public/assets", $copy));
            self::assertSame(['.locator-published', 'b.css', 'css/a.css', 'same'], self::filesIn("$tree/public/assets"));
            self::assertSame(['high', !$copy], [Process::run(['cat', "$tree/public/assets/css/a.css"])->ok(), is_link("$tree/public/assets/css/a.css")]);
            clearstatcache();
        }
        self::assertSame(['../../low/b.css', ['.', '..', 'assets']], [readlink("$tree/public/assets/b.css"), scandir("$tree/public")]);
    }

    public function testPublishingDeletesNothingThatItDidNotMake(): void
    {
        $tree = new Tree(['root/css/a.css' => 'a', 'taken/mine' => 'mine', 'empty/' => '', 'file' => '']);
        $locator = (new ResourceLocator())->addPath('asset', '/', "$tree/root");
        self::assertSame(1, $locator->publish('asset:/', "$tree/empty"));
        $tree->write(['empty/css/upload' => 'mine']);
        $before = self::filesIn("$tree");
        foreach (['taken' => 'mine was not', 'empty' => 'upload was not', 'file' => 'no directory', 'root/out' => 'lies inside', 'root' => 'lies inside'] as $name => $cause) {
            self::assertThrows(Throwable::class, $cause, fn () => $locator->publish('asset:/', "$tree/$name"));
        }
        self::assertThrows(NoSuchResourceException::class, 'none', fn () => $locator->publish('asset:/none', "$tree/new"));
        self::assertSame($before, self::filesIn("$tree"));
    }

    public function testRunsThatAreKilledOrSimultaneousLeaveAWholeDirectory(): void
    {
        $tree = new Tree(array_fill_keys(preg_replace('~.+~', 'root/d/$0', range(1, 200)), 'a'));
        $code = "\$l = (new Locator\\ResourceLocator())->addPath('a', '/', '$tree/root'); for (\$n = 0; \$n < \$argv[1]; \$n++) \$l->publish('a:/', '$tree/out/it', true);";
        $start = fn (int $times) => Process::start([PHP_BINARY, '-r', $code, "$times"], []);
        self::assertSame([0, 0, 0], array_map('proc_close', array_map($start, [5, 5, 5])));
        // strace kills the process at the given call: while it fills, at the swap, and while it deletes.
        foreach (['mkdir,mkdirat' => 2, 'write' => 1, 'copy_file_range,sendfile' => 50, 'renameat2' => 1, 'unlink,unlinkat' => 100] as $calls => $when) {
            $killed = Process::run(['strace', '-o', '/dev/null', '-e', "inject=$calls:signal=KILL:when=$when", PHP_BINARY, '-r', $code, '1']);
            self::assertNotSame(0, $killed->status, $calls);
            self::assertCount(201, self::filesIn("$tree/out/it"));
            self::assertSame([0, ['.', '..', 'it']], [proc_close($start(1)), scandir("$tree/out")]);
        }
    }

    public function testWhatSomeoneHasPutInThePlaceOfAPublishedFileStays(): void
    {
        $changes = ['sed -i s/a/edited/ a.css', 'ln -sf /dev/null a.css', 'rm a.css; mkdir a.css'];
        foreach ([false, true] as $copy) {
            foreach ($changes as $change) {
                $tree = new Tree(['root/a.css' => 'a']);
                $locator = (new ResourceLocator())->addPath('asset', '/', "$tree/root");
                $locator->publish('asset:/', "$tree/out", $copy);
                Process::run(['sh', '-c', $change], "$tree/out")->ok();
                $before = lstat("$tree/out/a.css");
                self::assertThrows(Throwable::class, ['a.css', 'would be lost'], fn () => $locator->publish('asset:/', "$tree/out", $copy));
                self::assertSame($before['ino'], lstat("$tree/out/a.css")['ino']);
            }
        }
        // A deployment may turn each link into a copy, which loses nothing.
        $locator->publish('asset:/', "$tree/links");
        Process::run(['cp', '-rL', "$tree/links", "$tree/packed"])->ok();
        self::assertSame(1, $locator->publish('asset:/', "$tree/packed"));
    }

    public function testARootInsideTheTargetIsRefused(): void
    {
        $tree = new Tree(['root/css/a.css' => 'a']);
        (new ResourceLocator())->addPath('asset', '/', "$tree/root")->publish('asset:/', "$tree/out", true);
        foreach (['/', '/deep/er'] as $prefix) {
            $locator = (new ResourceLocator())->addPath('asset', $prefix, "$tree/out/css");
            self::assertThrows(Throwable::class, "holds \"$tree/out/css\"", fn () => $locator->publish('asset:/', "$tree/out"));
        }
        self::assertStringEqualsFile("$tree/out/css/a.css", 'a');
    }

    public function testADirectoryOfVersion04IsReplaced(): void
    {
        $list = ['out/.locator-published' => "css/a.css\0gone.css\0", 'root/css/a.css' => 'new'];
        $links = ['out/css/a.css' => '-> ../../root/css/a.css', 'out/gone.css' => '-> ../root/gone.css'];
        foreach ([$links, ['out/css/a.css' => 'old', 'out/gone.css' => 'old']] as $files) {
            $tree = new Tree($list + $files);
            self::assertMatchesRegularExpression('~^\w{16}$~', ResourceLocator::publishedVersion("$tree/out", 'css/a.css'));
            self::assertSame(1, (new ResourceLocator())->addPath('asset', '/', "$tree/root")->publish('asset:/', "$tree/out"));
            self::assertSame([['.locator-published', 'css/a.css'], 'new'], [self::filesIn("$tree/out"), file_get_contents("$tree/out/css/a.css")]);
        }
        $tree = new Tree($list + ['out/css/a.css' => 'edited'] + $links);
        self::assertThrows(Throwable::class, 'has been changed', fn () => (new ResourceLocator())->addPath('asset', '/', "$tree/root")->publish('asset:/', "$tree/out"));
    }

    public function testTheGroupAndTheModeAreKeptAndNoOldPathIsRemembered(): void
    {
        $tree = new Tree(['low/a' => 'low', 'high/' => '', 'out/' => '']);
        $group = posix_geteuid() === 0 ? 33 : max(posix_getgroups());
        chgrp("$tree/out", $group);
        chmod("$tree/out", 02750);
        $locator = (new ResourceLocator())->addPath('asset', '/', ["$tree/high", "$tree/low"]);
        $locator->publish('asset:/', "$tree/out");
        self::assertStringEqualsFile("$tree/out/a", 'low');
        file_put_contents("$tree/high/a", 'high');
        $locator->publish('asset:/', "$tree/out");
        self::assertSame(['high', 02750, $group, $group], [file_get_contents("$tree/out/a"), fileperms("$tree/out") & 07777, filegroup("$tree/out"), lstat("$tree/out/a")['gid']]);
    }

    public function testWhereDirectoriesCannotBeSwappedNoFileIsEverMissing(): void
    {
        $versions = ['1/kept/a' => '1', '1/b' => '1', '1/turns/c' => '1', '1/back' => '1', '2/kept/a' => '2', '2/b' => '2', '2/turns' => '2', '2/back/d' => '2'];
        foreach (self::NO_SWAP as $copy => $error) {
            for ($step = 1, $isDone = false; !$isDone; $step++) {
                $tree = new Tree($versions);
                $code = "(new Locator\\ResourceLocator())->addPath('a', '/', \$argv[1])->publish('a:/', 'out', (bool) $copy);";
                $run = fn (string $version, string ...$faults) => Process::run(['strace', '-o', '/dev/null', '-e', "inject=renameat2:error=$error:when=1", ...$faults, PHP_BINARY, '-r', $code, $version], "$tree");
                Process::php(['-r', $code, '1'], [], "$tree")->ok();
                $isDone = $run('2', '-e', "inject=?rename,?renameat:signal=KILL:when=$step")->status === 0;
                self::assertSame([true, true], [is_readable("$tree/out/kept/a"), is_readable("$tree/out/b")]);
                $run('2')->ok();
                self::assertSame(['.locator-published', 'b', 'back/d', 'kept/a', 'turns'], self::filesIn("$tree/out"));
                self::assertSame(['2222', ['.', '..', '1', '2', 'out']], [Process::run(['cat', 'b', 'back/d', 'kept/a', 'turns'], "$tree/out")->ok(), scandir("$tree")]);
            }
            self::assertGreaterThan(6, $step);
        }
    }

    public function testTheWorkGrowsLinearlyWithTheChainOfThemes(): void
    {
        $calls = function (int $count) {
            $tree = new Tree(array_fill_keys([...preg_replace('~.+~', 't$0/asset/$0.css', range(1, $count)), ...preg_replace('~.+~', 't$0/asset/d$0/a.css', range(1, $count))], ''));
            $chain = "\$l = new Locator\\ResourceLocator(); foreach (range(1, $count) as \$n) { \$l->addTheme(\"t\$n\", \"$tree/t\$n\", \$n > 1 ? 't' . (\$n - 1) : null); } \$l = \$l->withTheme('t$count');";

            return count(self::callsOf("$chain mark(); \$l->listResources('asset:/'); \$l->glob('asset:/**'); \$l->publish('asset:/', '$tree/out') === 2 * $count || exit(1); mark();", "$tree"));
        };
        self::assertLessThan(4.2 * $calls(20), $calls(80));
    }

    public function testOnlyAThemeThatExistsMayHaveNoAssets(): void
    {
        $tree = new Tree(['empty/' => '']);
        $locator = (new ResourceLocator())->addTheme('empty', "$tree/empty")->addTheme('typo', "$tree/emtpy");
        self::assertSame([0, 0], [$locator->publish('asset:/', "$tree/a"), $locator->withTheme('empty')->publish('asset:/', "$tree/b")]);
        self::assertThrows(Throwable::class, 'does not exist', fn () => $locator->withTheme('typo')->publish('asset:/', "$tree/a"));
        self::assertThrows(NoSuchResourceException::class, 'aset:', fn () => $locator->publish('aset:/', "$tree/a"));
    }

    public function testAnAddressKeepsItsQueryAndFragmentAndFollowsTheContentWithoutReadingIt(): void
    {
        $tree = new Tree(['night/asset/a b.svg' => 'one', 'night/asset/c#.svg' => 'sharp']);
        $themes = self::themes($tree, 'night', false);
        $themes->locator()->publish('asset:/', "$tree/public/themes/night");
        $version = hash('xxh64', 'one');
        self::assertSame(
            ["themes/night/a%20b.svg?v=$version#cart", "themes/night/a%20b.svg?x=1&v=$version#a?b", 'themes/night/c%23.svg?v=' . hash('xxh64', 'sharp')],
            array_map($themes->asset(...), ['asset:/a%20b.svg#cart', 'a b.svg?x=1#a?b', 'c#.svg']),
        );
        $code = 'require "' . Process::ROOT . "/php-tests/support/autoload.php\"; \$l = (new Locator\\ResourceLocator())->addTheme('night', '$tree/night');"
            . " mark(); (new Locator\\Companion\\Themes(fn () => \$l, 'night', '$tree/public'))->asset('a b.svg'); mark();";
        self::assertSame([], preg_grep('~^open.*svg~', self::callsOf($code, "$tree")));

        touch($tree->write(['night/asset/a b.svg' => 'two']) . '/night/asset/a b.svg', time() + 9);
        self::assertStringNotContainsString($version, $themes->asset('a b.svg'));
    }

    public function testDebugModePublishesOnlyWhatHasChanged(): void
    {
        $tree = new Tree(['night/asset/a.css' => 'one', 'night/asset/a.php' => '']);
        $themes = self::themes($tree, 'night', true);
        $request = function () use ($themes, $tree) {
            $themes->reset();

            return [$url = $themes->asset('a.css'), file_get_contents("$tree/public/" . strtok($url, '?')), filectime("$tree/public/themes/night/.locator-published") . fileinode("$tree/public/themes/night")];
        };
        self::assertSame($first = $request(), $request());
        $tree->write(['night/asset/a.css' => 'two']);
        self::assertSame(['themes/night/a.css?v=' . hash('xxh64', 'two'), 'two'], array_slice($request(), 0, 2));
        self::assertNotSame($first[2], $request()[2]);
        self::assertThrows(Throwable::class, 'no file that may be published', fn () => $themes->asset('a.php'));
    }

    public function testAThemesDirectoryIsItsNameWhereThatIsHarmless(): void
    {
        $tree = new Tree(['night/asset/a.css' => '']);
        $directory = fn (string $name) => rawurldecode(explode('/', self::themes($tree, $name, false)->asset('a.css'))[1]);
        self::assertSame($names = ['acme.com', 'été', 'My Shop', '7', 'php'], array_map($directory, $names));
        foreach (['..', '.git', '_none', 'a/b', 'shop.php', 'a%41', "a\n"] as $name) {
            self::assertSame('_' . hash('xxh64', $name), $directory($name));
        }
        // This is where version 0.4 looked for it.
        $tree->write(['public/themes/_' . hash('xxh64', 'acme.com') . '/a.css' => '']);
        self::assertSame('_' . hash('xxh64', 'acme.com'), $directory('acme.com'));
    }

    private static function themes(Tree $tree, string $name, bool $debug): Themes
    {
        $locator = (new ResourceLocator())->addTheme($name, "$tree/night");

        return new Themes(fn () => $locator, $name, "$tree/public", $debug);
    }

    private static function filesIn(string $directory): array
    {
        $files = explode("\n", trim(Process::run(['find', $directory, '!', '-type', 'd', '-printf', '%P\n'])->ok()));
        sort($files);

        return $files;
    }
}
