<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\ResourceLocator;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Writable roots: against a plain directory as the model, and when a write fails or is killed. */
final class WritingTest extends TestCase
{
    private const LOWER = ['a' => 'lower a', 'd/a' => 'lower d/a', 'd/d/b' => 'lower d/d/b', 'e/' => ''];

    /**
     * The model is a copy of the lower root. It differs from an overlay in the two rules that the manual gives: what
     * is only in the lower root cannot be removed, and removing a copy shows the lower one again.
     */
    public function testRandomOperationsDoAsInAPlainDirectory(): void
    {
        $outcomes = [];
        foreach (range(1, 40) as $seed) {
            mt_srand($seed);
            [$lower, $model, $own] = [new Tree(self::LOWER), new Tree(self::LOWER), new Tree() . '/own'];
            $locator = (new ResourceLocator(null, $seed % 2 ? 60 : 0))->addWritablePath('real', '/in', $own)->addPath('real', '/in', "$lower")
                ->addAlias('model', '/', 'real:/in/')->registerStreamWrapper('model');
            $before = self::snapshot("$lower/");
            foreach (range(1, 60) as $step) {
                [$name, $operation] = self::operation();
                [$path, $other] = [self::somePath(), self::somePath()];
                $isLower = file_exists("$lower/$path") && is_dir("$lower/$path") === is_dir("$model/$path");
                $isMerged = $name === 'rename' && $isLower && is_dir("$lower/$path") && count(scandir("$lower/$path")) > 2;
                $isRefused = in_array($name, ['unlink', 'rmdir', 'rename']) && ($isMerged || !file_exists("$own/$path"));
                $expected = $isRefused ? false : @$operation("$model/$path", "$model/$other");
                $context = "seed $seed, step $step: $name $path $other";
                self::assertSame($expected, @$operation("model://$path", "model://$other"), $context);
                if (file_exists("$lower/$path") && !file_exists("$model/$path")) {
                    is_dir("$lower/$path") ? mkdir("$model/$path") : copy("$lower/$path", "$model/$path");
                }
                self::assertSame(self::snapshot("$model/"), self::snapshot('model://'), $context);
                self::assertSame(file_exists("$model/$path"), $locator->hasResource("model:/$path"), $context);
                $outcomes[$name][$expected === false ? 'failed' : 'done'] = true;
            }
            self::assertSame($before, self::snapshot("$lower/"));
            stream_wrapper_unregister('model');
        }
        self::assertSame(array_fill(0, 9, 2), array_values(array_map('count', $outcomes)));
    }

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

    public function testAReadOnlyRootInsideTheWritableOneStaysAsItIs(): void
    {
        $tree = new Tree(['base/a' => 'kept']);
        (new ResourceLocator())->addWritablePath('nested', '/', "$tree")->addPath('nested', '/', "$tree/base")->registerStreamWrapper('nested');
        $results = [@file_put_contents('nested://base/a', ''), @unlink('nested://base/a'), @rename('nested://base', 'nested://b'), touch('nested://a')];
        self::assertSame([false, false, false, true, 'kept'], [...$results, file_get_contents("$tree/base/a")]);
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

    private static function somePath(): string
    {
        return implode('/', array_map(fn () => ['a', 'b', 'd', 'd', 'e'][mt_rand(0, 4)], range(0, [0, 0, 1, 1, 2][mt_rand(0, 4)])));
    }

    private static function operation(): array
    {
        [$text, $mode, $flags] = ['text' . mt_rand(0, 99), 'rwaxc'[mt_rand(0, 4)] . ['', '+', 'b+'][mt_rand(0, 2)], [0, FILE_APPEND, LOCK_EX][mt_rand(0, 2)]];
        [$permissions, $isRecursive, $size] = [[0700, 0755, 0744][mt_rand(0, 2)], (bool) mt_rand(0, 1), mt_rand(0, 9)];
        $operations = [
            'fopen' => fn (string $path) => ($file = fopen($path, $mode)) ? [flock($file, LOCK_EX), fwrite($file, $text), $size < 3 && ftruncate($file, $size), ftell($file)] : false,
            'put' => fn (string $path) => file_put_contents($path, $text, $flags),
            'copy' => fn (string $path, string $other) => copy($path, $other),
            'mkdir' => fn (string $path) => mkdir($path, $permissions, $isRecursive),
            'rmdir' => fn (string $path) => rmdir($path),
            'rename' => fn (string $path, string $other) => rename($path, $other),
            'unlink' => fn (string $path) => unlink($path),
            'touch' => fn (string $path) => touch($path, 1000 + $size) ? [clearstatcache(), filemtime($path)] : false,
            'chmod' => fn (string $path) => chmod($path, $permissions) ? [clearstatcache(), fileperms($path)] : false,
        ];
        $name = array_keys($operations)[mt_rand(0, 8)];

        return [$name, $operations[$name]];
    }

    private static function snapshot(string $directory): array
    {
        clearstatcache();
        $names = array_diff(scandir($directory), ['.', '..']);
        $read = fn (string $path) => [fileperms($path), is_dir($path) ? self::snapshot("$path/") : file_get_contents($path)];

        return array_combine($names, array_map(fn (string $name) => $read("$directory$name"), $names));
    }
}
