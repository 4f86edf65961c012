<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\ResourceLocator;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Writable roots: what they protect, and what happens when a write fails, is killed or meets another. */
final class WritingTest extends TestCase
{
    public static function endings(): array
    {
        return ['it fails' => ["trap '' XFSZ;", 0], 'it is killed' => ['', 153]];
    }

    /** @dataProvider endings */
    #[DataProvider('endings')]
    public function testACopyUpThatFailsOrIsKilledLeavesNothing(string $trap, int $status): void
    {
        $tree = new Tree(['base/big' => str_repeat('x', 1 << 20), 'own/' => '', 'run.php' => self::script('var_export(@fopen("user://big", "a"));')]);
        $run = Process::run(['bash', '-c', "($trap ulimit -f 100; \"\$0\" run.php); exit \$?", PHP_BINARY], "$tree");
        self::assertSame([$status, $status ? '' : 'false', ['.', '..'], 1 << 20], [$run->status, $run->out, scandir("$tree/own"), filesize("$tree/base/big")]);
    }

    public function testWorkersThatAppendAtOnceLoseNothing(): void
    {
        $start = str_repeat('x', 1 << 20);
        $tree = new Tree(['run.php' => self::script('file_put_contents("user://$_GET[n]", "!", FILE_APPEND);')] + array_fill_keys(preg_replace('~^~', 'base/', range(1, 10)), $start));
        $fpm = new Fpm([], 4);
        foreach (range(1, 10) as $n) {
            array_map(Fpm::receive(...), array_map(fn () => $fpm->send("$tree/run.php", ['n' => "$n"]), range(1, 4)));
            self::assertSame(md5("$start!!!!"), md5_file("$tree/own/$n"));
        }
    }

    public function testALaterRequestSeesAWriteWhateverTheTtl(): void
    {
        $tree = new Tree(['base/a' => '', 'run.php' => self::script('echo basename(dirname($l->findResource("user:/a"))); isset($_GET["do"]) && $_GET["do"]("user://a");')]);
        $fpm = new Fpm([]);
        $page = fn (array $query) => $fpm->get("$tree/run.php", $query);
        self::assertSame(['base', 'own', 'base'], array_map($page, [['do' => 'touch'], ['do' => 'unlink'], []]));
    }

    public function testWithinOpenBasedir(): void
    {
        $code = 'echo json_encode([file_put_contents("user://d/a", "b", FILE_APPEND), mkdir("user://x/y", 0777, true), rename("user://x", "user://z"), @touch("user://out/a")]);'
            . '$l->addWritablePath("user", "/", "$argv[1]/root", true); echo basename(dirname($l->findWritable("user:/a")));';
        [$outside, $tree] = [new Tree(), new Tree(['base/d/a' => 'a', 'run.php' => self::script($code)])];
        $tree->write(['own/out' => "-> $outside"]);
        $run = Process::php(["$tree/run.php", "$outside"], ['open_basedir' => "$tree", 'display_errors' => 1]);
        self::assertSame(['[1,true,true,false]own', 'ab', ['.', '..']], [$run->ok(), file_get_contents("$tree/own/d/a"), scandir("$outside")]);
    }

    /** The scheme and the prefix that map the read-only root, and its path as they spell it. */
    public static function nestedRoots(): array
    {
        return [
            'the same prefix' => ['nested', '/', 'own/themes/base'],
            'another prefix' => ['nested', '/active', 'own/themes/base'],
            'its own place' => ['nested', '/themes/base', 'own/themes/base'],
            'another scheme' => ['theme', '/', 'own/themes/base'],
            'through a link' => ['theme', '/', 'link'],
        ];
    }

    /** @dataProvider nestedRoots */
    #[DataProvider('nestedRoots')]
    public function testAReadOnlyRootInsideTheWritableOneStaysAsItIs(string $scheme, string $prefix, string $root): void
    {
        $tree = new Tree(['own/themes/base/a' => 'kept', 'own/themes/base/var/' => '', 'own/empty/' => '', 'own/in' => '-> themes/base', 'link' => '-> own/themes/base']);
        $locator = (new ResourceLocator())->addWritablePath('nested', '/', "$tree/own")->addWritablePath('var', '/', "$tree/own/themes/base/var")->registerStreamWrapper('nested');
        self::assertTrue(touch('nested://first'));
        $locator->addPath($scheme, $prefix, "$tree/$root")->addPath('other', '/', "$tree/own/empty");
        $at = 'nested://themes/base';
        $refused = [
            @file_put_contents("$at/a", ''), @file_put_contents('nested://in/a', '', LOCK_EX), @touch("$at/new"), @mkdir("$at/new"), @chmod($at, 0), @unlink("$at/a"),
            @rename($at, 'nested://b'), @rename('nested://themes', 'nested://b'), @rename('nested://first', "$at/a"), @rmdir('nested://empty'), is_writable("$at/a"), is_writable($at),
        ];
        $allowed = [touch('nested://themes/a'), touch("$at/var/a"), unlink('nested://in'), file_get_contents("$tree/link/a")];
        stream_wrapper_unregister('nested');
        self::assertSame([array_fill(0, 12, false), [true, true, true, 'kept'], ['.', '..', 'a', 'var']], [$refused, $allowed, scandir("$tree/link")]);
    }

    public function testTheAutoloadersDirectoriesAndThePackagesAreReadOnlyRootsToo(): void
    {
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], ['src/A.php' => ''], ['acme/lib' => [[], ['a' => '']]]);
        $code = 'Locator\ResourceLocator::fromComposer(require "vendor/autoload.php")->addWritablePath("app", "/", ".")->registerStreamWrapper("app");'
            . 'echo json_encode([@touch("app://src/A.php"), @touch("app://vendor/acme/lib/a"), touch("app://notes")]);';
        self::assertSame([false, false, true], Process::php(['-r', $code], [], "$app")->json());
    }

    public function testARecursiveDeleteFollowsNoLinkThatMergesWithAHigherDirectory(): void
    {
        $tree = new Tree(['top/d/' => '', 'own/d' => '-> ../uploads', 'uploads/a' => '']);
        (new ResourceLocator())->addPath('merged', '/', "$tree/top")->addWritablePath('merged', '/', "$tree/own")->registerStreamWrapper('merged');
        self::assertSame([true, true, false, true], [is_link('merged://d'), unlink('merged://d'), is_link('merged://d'), is_file("$tree/uploads/a")]);
    }

    public function testCopyingADefaultToItsUrlMakesTheOverride(): void
    {
        $tree = new Tree(['base/a' => 'a', 'base/b' => 'b', 'base/c' => 'c', 'base/a b' => 'space']);
        (new ResourceLocator())->addWritablePath('copied', '/', "$tree/own")->addPath('copied', '/', "$tree/base")->addPath('default', '/', "$tree/base")
            ->registerStreamWrapper('copied', 'default');
        $results = [copy("$tree/base/a", 'copied://a'), copy('default://b', 'copied://b'), copy('copied://a b', 'copied://a%20b')];
        // As in a plain directory, a file is not copied onto itself.
        $onItself = [copy('copied://c', 'copied://c'), copy("$tree/own/a", 'copied://a')];
        $copies = array_map('file_get_contents', glob("$tree/own/*"));
        self::assertSame([[true, true, true], [false, false], ['a', 'space', 'b']], [$results, $onItself, $copies]);
    }

    public function testTheAccessChecksForetellWhatHappensToALowerFile(): void
    {
        $code = 'foreach (["d/open", "d/secret", "shut/a"] as $name) { $url = "user://$name"; $info = new SplFileInfo($url);
            $all[] = [is_readable($url), $info->isReadable(), (bool) @fopen($url, "r"), is_writable($url), $info->isWritable(), (bool) @fopen($url, "a")]; }
            echo json_encode([...$all, is_writable("user://shut"), is_writable("user://d"), is_writable("user://none")]);';
        $tree = new Tree(['base/d/open' => '', 'base/d/secret' => '', 'base/shut/a' => '', 'own/shut/' => '', 'run.php' => self::script($code)]);
        array_map('chmod', ["$tree/base/d/open", "$tree/base/d/secret", "$tree/own/shut"], [0444, 0, 0555]);
        $expected = [array_fill(0, 6, true), array_fill(0, 6, false), [true, true, true, false, false, false], false, true, false];
        self::assertSame($expected, Process::unprivileged(fn () => Process::php(["$tree/run.php"])->json()));
    }

    public function testALockedWriteShowsNoEmptyFileBeforeItHasTheLock(): void
    {
        // A read-only root has the file. The write is stopped at its lock, by which time the copy is there.
        $tree = new Tree(['base/a' => 'old', 'run.php' => self::script('file_put_contents("user://a", "new", LOCK_EX);')]);
        Process::run(['strace', '-o', '/dev/null', '-e', 'inject=flock:signal=KILL', PHP_BINARY, "$tree/run.php"]);
        self::assertSame('old', file_get_contents("$tree/own/a"));
    }

    public function testAWrappedFunctionTakesWhatPhpsOwnTakes(): void
    {
        $calls = [
            'file_put_contents(new SplFileInfo("{$at}a"), "x", LOCK_EX)', 'file_put_contents("{$at}a", ["x", 1], "2")', 'file_put_contents("{$at}a", 1.5, 2.0, null)',
            'file_put_contents(flags: LOCK_EX, data: "x", filename: strtoupper(substr($at, 0, 1)) . substr($at, 1) . "a")', 'file_put_contents("{$at}a", "x", context: stream_context_create())',
            'file_put_contents("{$at}a", fopen("data:,xyz", "r"), LOCK_EX | FILE_USE_INCLUDE_PATH)', 'file_put_contents("{$at}a", "x", null)', 'file_put_contents("{$at}a", "x", 2.5)',
            'file_put_contents("{$at}a", "x", "lock")', 'file_put_contents("{$at}a\0", "x", LOCK_EX)', 'file_put_contents("{$at}a", "x", LOCK_EX, 1)', 'file_put_contents([], "x", LOCK_EX)',
            'is_writable(new SplFileInfo("{$at}a"))', 'is_writeable(filename: "{$at}a")', 'is_readable([])', 'rename(new SplFileInfo("{$at}a"), new SplFileInfo("{$at}b"))', 'unlink(new SplFileInfo("{$at}b"), null)',
        ];
        $try = fn (string $call) => "try { var_dump($call); } catch (Error \$error) { echo \$error->getMessage(), PHP_EOL; }";
        $code = '$at = $argv[1]; set_error_handler(fn ($level, $message) => print("$message\n"));' . implode(array_map($try, $calls));
        $tree = new Tree(['plain/' => '', 'run.php' => self::script($code), 'bare.php' => "<?php $code"]);
        $expected = Process::php([...Process::configuration([], false), "$tree/bare.php", "$tree/plain/"])->ok();
        self::assertStringStartsWith("int(1)\nint(2)\nint(3)\nint(1)\n", $expected);
        self::assertSame([$expected, $expected], array_map(fn (string $at) => Process::php(["$tree/run.php", $at])->ok(), ['user://', "$tree/plain/"]));
    }

    /** Each changes `d/n.php` from 1 to 2. `$seen()` includes it, as another request might at that moment. */
    public static function changesOfAScript(): array
    {
        return [
            'a write' => ['$file = fopen($url, "c"); $seen(); fwrite($file, $new);'],
            'a truncation' => ['$file = fopen($url, "a"); fwrite($file, " "); $seen(); ftruncate($file, 0); $seen(); fwrite($file, $new);'],
            'a write by another process' => ['$file = fopen($url, "c"); $seen(); proc_close(proc_open(["printf", $new], [1 => $file], $pipes)); fclose($file);'],
            'a locked write' => ['stream_filter_register("seen", Seeing::class); file_put_contents($url, fopen("php://filter/read=seen/resource=data:,$new", "r"), LOCK_EX);'],
            'a rename' => ['file_put_contents("user://next", $new); rename("user://next", $url);'],
            'a deletion' => ['unlink($url); file_put_contents(__DIR__ . "/own/d/n.php", $new);'],
            'a directory that is replaced' => ['mkdir("user://next"); file_put_contents("user://next/n.php", $new); rename("user://d", "user://old"); rename("user://next", "user://d");'],
        ];
    }

    /** @dataProvider changesOfAScript */
    #[DataProvider('changesOfAScript')]
    public function testOpcacheHearsOfAChangeAfterItIsMade(string $change): void
    {
        $code = 'class Seeing extends php_user_filter { function filter($in, $out, &$used, $closing): int { $GLOBALS["seen"](); while ($bucket = stream_bucket_make_writeable($in)) { stream_bucket_append($out, $bucket); } return PSFS_PASS_ON; } }
            [$url, $new] = ["user://d/n.php", "<?php return 2;"]; $seen = fn () => include $url;
            echo $seen(), (int) opcache_is_script_cached(__DIR__ . "/real/d/n.php");' . $change . 'echo $seen();';
        // The root is a link, so OPcache has the script under another name than the wrapper writes to.
        $tree = new Tree(['real/d/n.php' => '<?php return 1;', 'own' => '-> real', 'run.php' => self::script($code)]);
        self::assertSame('112', Process::php(["$tree/run.php"], ['opcache.enable_cli' => 1, 'opcache.validate_timestamps' => 0])->ok());
    }

    public function testAFileInAnArchiveIsReadWhole(): void
    {
        $code = '(new Phar(__DIR__ . "/a.phar"))->addFromString("big", str_repeat("x", 50000)); echo strlen(fread(fopen("user://big", "r"), 60000));';
        $tree = new Tree(['run.php' => self::script('$l->addPath("user", "/", "phar://" . __DIR__ . "/a.phar");' . $code)]);
        self::assertSame('50000', Process::php(["$tree/run.php"], ['phar.readonly' => 0])->ok());
    }

    public function testOnlyTheRootPackageDeclaresAWritableRoot(): void
    {
        $extra = ['extra' => ['locator' => ['cache:/' => [['path' => 'var', 'writable' => true], 'seed']]]];
        $app = Project::install($extra, ['seed/a' => ''], ['acme/lib' => [['extra' => ['locator' => ['log' => ['path' => 'var', 'writable' => true]]]], []]]);
        $run = Process::php(['-r', '$l = Locator\ResourceLocator::fromComposer(require "vendor/autoload.php"); echo $l->findWritable("cache:/a"); $l->findWritable("log:/acme/lib/a");'], [], "$app");
        self::assertStringStartsWith("$app/var/a", $run->out);
        self::assertContainsAll(['acme/lib', 'only the root package'], $run->out . $run->err);
    }

    private static function script(string $code): string
    {
        return '<?php $l = (new Locator\ResourceLocator(null, -1))->addWritablePath("user", "/", __DIR__ . "/own")->addPath("user", "/", __DIR__ . "/base")'
            . "->registerStreamWrapper('user'); $code";
    }
}
