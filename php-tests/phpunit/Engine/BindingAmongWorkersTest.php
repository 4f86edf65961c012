<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** What other requests and other pools do to the memory that all of them share, and what that costs a note. */
final class BindingAmongWorkersTest extends TestCase
{
    private const INI = ['locator.composer' => 1, 'opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1, 'error_reporting' => E_ALL];
    private const HEAD = <<<'PHP'
        <?php
        require 'Composer/Autoload/ClassLoader.php';
        $loader = new Composer\Autoload\ClassLoader();
        $loader->addPsr4('', __DIR__);
        $loader->register();
        $bound = fn () => Locator\Autoloader::fromComposer($loader)->getStats()['bound'];
        PHP;

    /** What each request does before each of its twenty loads, and the settings. */
    public static function unrelatedDiscards(): array
    {
        $edit = 'touch("settings.php", time() - mt_rand(10, 1 << 24));';

        return [
            'an invalidation' => ['opcache_invalidate(__DIR__ . "/settings.php");', []],
            'an edit' => [$edit, ['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 0]],
            'a write through the stream wrapper' => ['file_put_contents("own://settings.php", "<?php return 1;");', []],
        ];
    }

    /** @dataProvider unrelatedDiscards */
    #[DataProvider('unrelatedDiscards')]
    public function testDiscardingOneFileCostsNoOtherItsNote(string $discard, array $ini): void
    {
        $tree = new Tree(['settings.php' => '<?php return 1;', 'index.php' => self::HEAD . <<<PHP
            (new Locator\\ResourceLocator())->addWritablePath('own', '/', __DIR__)->registerStreamWrapper('own');
            \$wasted = fn () => opcache_get_status(false)['memory_usage']['wasted_memory'];
            \$before = \$wasted();
            for (\$n = 1; \$n <= 20; \$n++) { $discard require __DIR__ . '/settings.php'; new ("C\$n")(); }
            echo \$bound(), \$wasted() > \$before ? ' after discards' : '';
            PHP]);
        foreach (range(1, 20) as $n) {
            $tree->write(["C$n.php" => Tree::declare("C$n")]);
        }
        $fpm = new Fpm($ini + self::INI);
        self::assertSame(['0 after discards', '20 after discards', '20 after discards'], array_map(fn () => $fpm->get("$tree/index.php"), [1, 2, 3]));
    }

    public function testAnInvalidatedParentCostsItsChildOnlyALinking(): void
    {
        $tree = new Tree([
            'index.php' => self::HEAD . 'echo Child::FROM, Other::FROM, $bound();',
            'deploy.php' => '<?php opcache_invalidate(__DIR__ . "/Base.php", true);',
            'Child.php' => '<?php class Child extends Base {}',
            'Base.php' => Tree::declare('Base', 'old,'),
            'Other.php' => Tree::declare('Other', 'other,'),
        ]);
        $fpm = new Fpm(self::INI);
        $pages = fn () => array_map(fn () => $fpm->get("$tree/index.php"), [1, 2]);
        self::assertSame(['old,other,0', 'old,other,3'], $pages());
        $fpm->get($tree->write(['Base.php' => Tree::declare('Base', 'new,')]) . '/deploy.php');
        self::assertSame(['new,other,2', 'new,other,3'], $pages());
    }

    public function testAWarningThatWasRecordedUnderOtherSettingsIsRaisedEachTime(): void
    {
        $tree = new Tree([
            'index.php' => self::HEAD . 'set_error_handler(fn () => print("warned,")); new A(); new B(); echo $bound();',
            'A.php' => '<?php class A { function f($optional = 1, $required) {} }',
            'B.php' => '<?php class B {}',
        ]);
        $fpm = new Fpm(self::INI);
        $page = fn (int $records) => $fpm->get("$tree/index.php", [], ['PHP_ADMIN_VALUE' => "opcache.record_warnings=$records"]);
        $page(1);
        self::assertSame(['warned,0', 'warned,1', 'warned,1'], array_map($page, [0, 0, 0]));
    }

    /** What `current` is for the worker that finishes last, and for the one that takes a note meanwhile. */
    public static function races(): array
    {
        return ['two links' => ['link', 'link'], 'a link, then a directory' => ['link', 'directory'], 'a directory, then a link' => ['directory', 'link']];
    }

    /** @dataProvider races */
    #[DataProvider('races')]
    public function testASpellingThatARaceHasPointedElsewhereIsFollowed(string $forSlow, string $forQuick): void
    {
        $tree = new Tree([
            'lib/' => '',
            'index.php' => self::HEAD . '$loader->addClassMap(["A" => __DIR__ . "/lib/../current/A.php"]); echo getmypid(), " ", A::FROM, $bound();',
            'listed.php' => '<?php require __DIR__ . "/lib/../current/A.php"; echo A::FROM;',
            // Its wrapper pauses the compilation once the file is open.
            'slow.php' => <<<'PHP'
                <?php
                class Pausing {
                    public $context, $file;
                    function stream_open($path, $mode, $options, &$real) { stream_wrapper_restore('file'); return $this->file = fopen($real = realpath($path), 'r'); }
                    function stream_read($size) { touch('waiting'); for ($n = 0; !file_exists('go') && $n < 3000; $n++) { usleep(10000); } return fread($this->file, $size); }
                    function stream_stat() { return fstat($this->file); }
                    function stream_eof() { return feof($this->file); }
                    function stream_set_option() { return false; }
                }
                stream_wrapper_unregister('file');
                stream_wrapper_register('file', 'Pausing');
                require __DIR__ . '/lib/../current/A.php';
                echo A::FROM;
                PHP,
        ]);
        $deploy = function (string $release, string $as) use ($tree) {
            Tree::remove("$tree/current");
            $class = Tree::declare('A', $release);
            $tree->write($as === 'link' ? ["$release/A.php" => $class, 'current' => "-> $release"] : ['current/A.php' => $class]);
        };
        $fpm = new Fpm(['realpath_cache_size' => 0] + self::INI, 2);
        $deploy('slow', $forSlow);
        $slow = $fpm->send("$tree/slow.php");
        for ($tries = 0; !file_exists("$tree/waiting") && $tries < 3000; $tries++) {
            usleep(10_000);
        }
        $deploy('quick', $forQuick);
        [$worker] = explode(' ', $fpm->get("$tree/index.php"));
        self::assertSame("$worker quick1", $fpm->get("$tree/index.php"));
        touch("$tree/go");
        self::assertSame(['slow', 'slow'], [Fpm::receive($slow), $fpm->get("$tree/listed.php")]);
        $pages = preg_grep("~^$worker ~", array_map(fn () => $fpm->get("$tree/index.php"), range(1, 100)));
        self::assertSame(["$worker slow0", "$worker slow1"], array_slice($pages, 0, 2));
    }

    public function testAWorkerThatCanChangeItsRootDoesNotBindWhereOpcacheTellsRootsApart(): void
    {
        $status = 'echo json_encode([function_exists("chroot"), Locator\Autoloader::status()["reason"]]);';
        $script = new Tree(['status.php' => "<?php $status"]) . '/status.php';
        $ini = ['opcache.enable_cli' => 1, 'opcache.validate_root' => 1];
        [$canChange, $reason] = Process::php([$script], $ini)->json();
        self::assertSame($canChange, str_contains($reason ?? '', 'opcache.validate_root'));
        self::assertSame([false, null], Process::php([$script], $ini + ['disable_functions' => 'chroot'])->json());
    }
}
