<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Each thing that an include does, and each way in which a note goes stale. `bound` shows which path a test took. */
final class BindingTest extends TestCase
{
    private const INI = ['locator.composer' => 1, 'opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1, 'error_reporting' => E_ALL];
    private const HEAD = <<<'PHP'
        <?php
        require 'Composer/Autoload/ClassLoader.php';
        set_error_handler(function ($level, $message, $file, $line) { echo "$message at $file:$line\n"; debug_print_backtrace(); });
        $loader = new Composer\Autoload\ClassLoader();
        $loader->addPsr4('', [__DIR__ . '/' . ($_GET['root'] ?? 'none'), __DIR__]);
        $loader->register();
        $before = count(get_declared_classes());
        register_shutdown_function(function () use ($loader, $before) {
            echo json_encode([get_included_files(), preg_replace('~\0.*~', '', array_slice(get_declared_classes(), $before))]), '|';
            echo extension_loaded('locator') ? Locator\Autoloader::fromComposer($loader)->getStats()['bound'] . '|' . Locator\Autoloader::status()['reason'] : '';
        });
        PHP;
    private const FAMILY = ['A' => 'class A extends B implements I { use T; }', 'B' => 'class B extends C {}', 'C' => 'class C {}', 'I' => 'interface I {}', 'T' => 'trait T {}'];

    /** The classes, the page, how many are bound, and the settings. */
    public static function programs(): array
    {
        $trace = 'spl_autoload_register(function ($class) { debug_print_backtrace(); }, true, true);';
        // PHP 8.4 alone refuses this attribute on a trait: earlier versions ignore it, and later ones report each use.
        $deprecated = intdiv(PHP_VERSION_ID, 100) === 804 ? '' : '#[Deprecated]';
        $legacy = 'class Legacy {} echo basename($file); $file = "changed"; debug_print_backtrace(); $guard = new class { function __destruct() { debug_print_backtrace(); } };';
        $variance = ['P' => 'class P { function f(): X {} }', 'Q' => 'class Q extends P { function f(): Y {} }', 'X' => 'class X {}', 'Y' => 'class Y extends X {}'];

        return [
            'a class before what it needs' => [self::FAMILY, 'new A();', 5],
            'a class after what it needs' => [self::FAMILY, 'new C(); new B(); interface_exists("I"); trait_exists("T"); new A();', 5],
            'behind a loader that reads backtraces' => [self::FAMILY, "$trace new A();", 5],
            'static properties and variables' => [['A' => 'class A { static $n = 0; const C = [self::class]; static function f() { static $m = 0; return ++$m + ++self::$n; } }'], 'echo A::f(), A::f(), A::C[0];', 1],
            'an auto global' => [['A' => 'class A { static function f() { return gettype($_ENV); } }', 'B' => 'class B {}'], 'echo A::f(); new B();', 1],
            'the other auto globals' => [['A' => 'class A { static function f() { return gettype($_SERVER); } }', 'B' => 'class B { static function f() { return gettype($_REQUEST); } }'], 'echo A::f(), B::f();', 0],
            'an auto global that is filled already' => [['A' => 'class A { static function f() { return gettype($_ENV) . gettype($_SERVER) . gettype($_REQUEST); } }'], 'echo count([$_ENV, $_SERVER, $_REQUEST]), A::f();', 1],
            'a class in a dead branch' => [['A' => 'if (false) { class A {} }', 'B' => 'if (PHP_VERSION_ID < 70000) { class B extends C {} }', 'C' => 'class C {}'], 'new C(); var_dump(class_exists("A"), class_exists("B"), class_exists("A"));', 1],
            'an anonymous class in a dead branch' => [['A' => 'if (false) { new class {}; }'], 'var_dump(class_exists("A"));', 0],
            'a class in a branch that is always taken' => [['A' => 'if (true) { class A extends B {} }', 'B' => 'class B {}'], 'new A();', 2],
            'a finished class after a return' => [['A' => 'return; class A {}'], 'new A();', 1],
            'a child after a return' => [['A' => 'return; class A extends B {}', 'one/B' => 'class B { const C = 1; }', 'two/B' => 'class B { const C = 2; }'], 'class_exists("B"); echo class_exists("A") ? A::C : "none";', 0, [], [['root' => 'one'], ['root' => 'two'], []]],
            'a class with an interface after a return' => [['A' => 'return; class A implements I {}', 'I' => 'interface I {}'], 'interface_exists("I"); var_dump(class_exists("A"));', 1],
            'a deprecated trait' => [['A' => 'class A { use T; }', 'B' => 'class B { use T; }', 'T' => "$deprecated trait T {}"], 'new A(); new B();', 3],
            'a trait that is named twice' => [['A' => 'class A { use T, T; }', 'T' => 'trait T {}'], 'trait_exists("T"); new A();', 2],
            'a parent that spl_autoload() includes' => [['A' => 'class A extends Legacy implements Old {}', 'lib/legacy' => $legacy, 'lib/old' => 'interface Old {} echo $file, (int) isset($guard);'], 'set_include_path(__DIR__ . "/lib"); spl_autoload_register(); new A(); echo "end";', 1],
            'a warning from linking' => [['A' => 'class A implements Countable { function count() { return 0; } }'], 'new A();', 1],
            'a loader that is called under strict types' => [['A' => 'declare(strict_types=1); class A extends B {}', 'B' => 'class B {}'], '$_GET && spl_autoload_register(fn (bool $class) => print("weak"), true, true); try { new A(); } catch (TypeError) { echo "strict"; }', 1, [], [[], ['typed' => '1']]],
            'a warning from early linking' => [['A' => 'class A extends B { function count() { return 0; } }', 'B' => 'abstract class B implements Countable {}'], 'class_exists("B"); new A();', 1],
            'a warning from compiling' => [['A' => 'class A { function f($a = 1, $b) {} }'], 'new A();', 0, ['opcache.record_warnings' => 1]],
            'classes that a variance check loads' => [$variance, "$trace new Q();", 4],
            'the same after the parent' => [$variance, 'new P(); new Q();', 3],
            'a parent that is missing' => [['A' => 'class A extends B {}', 'one/B' => 'class B {}'], 'foreach ([1, 2] as $try) { try { new A(); } catch (Error $e) { echo $e; } }', 1, [], [['root' => 'one'], []]],
            'another parent' => [['A' => 'class A extends B {}', 'one/B' => 'class B { const C = 1; }', 'two/B' => 'class B { const C = 2; }'], 'new B(); echo A::C;', 1, [], [['root' => 'two'], ['root' => 'one'], ['root' => 'two']]],
            'another interface' => [['A' => 'class A implements I {}', 'one/I' => 'interface I { const C = 1; }', 'two/I' => 'interface I { const C = 2; }'], 'interface_exists("I"); echo A::C;', 2, [], [['root' => 'one'], ['root' => 'two'], ['root' => 'two']]],
            'another trait' => [['A' => 'class A { use T; }', 'one/T' => 'trait T { static $c = 1; }', 'two/T' => 'trait T { static $c = 2; }'], 'trait_exists("T"); echo A::$c;', 2, [], [['root' => 'one'], ['root' => 'two'], ['root' => 'two']]],
            'an anonymous class' => [['A' => 'class A { static function f() { return new class { const C = 1; }; } }'], 'echo A::f()::C;', 0],
            'a function beside the class' => [['A' => 'class A {} function f() { return 1; }'], 'new A(); echo f();', 0],
            'a second class' => [['A' => 'class A {} class B {}'], 'new A(); new B();', 0],
            '__halt_compiler()' => [['A' => 'class A { static function f() { return constant("__COMPILER_HALT_OFFSET__"); } } __halt_compiler(); data'], 'echo A::f();', 0],
            'top-level code' => [['A' => 'class A {} print_r("ran");'], 'new A();', 0],
            'an enum' => [['A' => 'enum A { case One; }'], 'echo count(A::cases());', 0],
            'a file that declares another class' => [['A' => 'class B {}', 'C' => 'class C {}'], 'new C(); var_dump(class_exists("A"), class_exists("B"));', 2],
            'a name that is taken' => [['A' => 'class B {}'], 'isset($_GET["taken"]) && eval("class B { const C = 1; }"); class_exists("A"); echo (int) defined("B::C");', 0, ['opcache.dups_fix' => 1], [[], ['taken' => '1']]],
            'a file on the blacklist' => [['A' => 'class A {}', 'B' => 'class B {}'], 'new A(); new B();', 1, ['opcache.blacklist_filename' => 'A.php']],
            'a page that may not hold the shared memory' => [['A' => 'class A {}', 'B' => 'class B {}'], 'new A(); new B();', 1, ['opcache.blacklist_filename' => 'index.php']],
            'timestamps that are checked' => [self::FAMILY, 'new A();', 5, ['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 0]],
            'a hidden status' => [self::FAMILY, 'new A();', 5, ['opcache.restrict_api' => '/elsewhere', 'disable_functions' => 'opcache_get_status', 'opcache.validate_timestamps' => 1]],
            'without the optimiser' => [self::FAMILY, 'new A();', 5, ['opcache.optimization_level' => 0]],
            'without interned strings' => [self::FAMILY, 'new A();', 5, ['opcache.interned_strings_buffer' => 0]],
            'a file cache' => [self::FAMILY, 'new A();', 5, ['opcache.file_cache' => 'TEMP']],
            'Xdebug with no mode' => [self::FAMILY, 'new A();', 5, OtherExtension::xdebug('off')],
            'a hook behind OPcache' => [self::FAMILY, 'new A();', 5, OtherExtension::neighbour('compile')],
            'a preloaded parent' => [self::FAMILY, 'new A();', 4, ['opcache.preload' => 'C.php']],
        ];
    }

    /** @dataProvider programs */
    #[DataProvider('programs')]
    public function testAProgramCannotTell(array $classes, string $code, int $bound, array $ini = [], array $queries = [[], [], []]): void
    {
        $tree = self::site($classes, $code);
        if (isset($ini['opcache.blacklist_filename'])) {
            $ini['opcache.blacklist_filename'] = $tree->write(['blacklist' => "$tree/{$ini['opcache.blacklist_filename']}"]) . '/blacklist';
        }
        isset($ini['opcache.preload']) && $ini['opcache.preload'] = "$tree/{$ini['opcache.preload']}";
        [$composer, $ours] = array_map(fn (bool $hasExtension) => new Fpm($ini + self::INI, 1, $hasExtension), [false, true]);
        foreach ($queries as $query) {
            [$output, $count] = explode('|', $ours->get("$tree/index.php", $query));
            self::assertSame($composer->get("$tree/index.php", $query), "$output|");
        }
        self::assertSame([(string) $bound, ''], [$count, $ours->log()]);
    }

    public function testAPharsStubOpensItsArchiveAndNothingInOneIsBound(): void
    {
        $tree = self::site(['C' => 'class C {}'], 'new C(); $loader->addClassMap(["A" => __DIR__ . "/a.phar", "B" => "phar://" . __DIR__ . "/a.phar/B.php"]); new A(); echo file_get_contents("phar://alias/note"), "|"; new B();');
        $pack = "\$phar = new Phar('$tree/a.phar'); \$phar['B.php'] = '<?php class B {}'; \$phar['note'] = 'open'; \$phar->setAlias('alias'); \$phar->setStub('<?php class A {} __HALT_COMPILER();');";
        Process::php(['-r', $pack], ['phar.readonly' => 0])->ok();
        $fpm = new Fpm(self::INI);
        self::assertSame(['open|0', 'open|1', 'open|1'], array_map(fn () => self::summary($fpm->get("$tree/index.php")), [1, 2, 3]));
    }

    public static function obstacles(): array
    {
        return [
            'the setting' => [['locator.bind' => 0], 'locator.bind'],
            'no OPcache' => [['opcache.enable' => 0], 'OPcache is off'],
            'only a file cache' => [['opcache.file_cache' => 'TEMP', 'opcache.file_cache_only' => 1], 'opcache.file_cache_only'],
            'permissions' => [['opcache.validate_permission' => 1], 'opcache.validate_permission'],
            'paths' => [['opcache.revalidate_path' => 1], 'opcache.revalidate_path'],
            'recorded warnings' => [['opcache.record_warnings' => 1], 'opcache.record_warnings'],
            'no memory' => [['locator.cache_size' => 0], 'locator.cache_size'],
            'a hook on compiling' => [OtherExtension::neighbour('compile', 'request'), 'another extension, neighbour, hooks zend_compile_file'],
            'a hook on running' => [OtherExtension::neighbour('execute'), 'neighbour, hooks zend_execute_ex'],
            'a hook on linking' => [OtherExtension::neighbour('inheritance', 'request'), 'neighbour, hooks zend_inheritance_cache_get'],
            'a replaced instruction' => [OtherExtension::neighbour('declare'), 'neighbour, hooks ZEND_DECLARE_CLASS'],
            'PCOV' => [OtherExtension::pcov(), 'another extension, pcov,'],
            'Xdebug' => [OtherExtension::xdebug('coverage'), 'another extension, xdebug,'],
        ];
    }

    /** @dataProvider obstacles */
    #[DataProvider('obstacles')]
    public function testBindingStepsAsideAndSaysWhy(array $ini, string $reason): void
    {
        $tree = self::site(self::FAMILY, 'new A();');
        $fpm = new Fpm($ini + self::INI);
        $pages = array_map(fn () => $fpm->get("$tree/index.php"), [1, 2, 3]);
        self::assertContainsAll(['"A","B","C"', '|0|', $reason], $pages[2]);
    }

    public function testXdebugsModeFromTheEnvironmentCounts(): void
    {
        $tree = self::site(self::FAMILY, 'new A();');
        foreach ([['off', 'develop', '|0|another extension, xdebug,'], ['develop', 'off', '|5|']] as [$setting, $variable, $expected]) {
            $fpm = Process::with(['XDEBUG_MODE' => $variable], fn () => new Fpm(OtherExtension::xdebug($setting) + self::INI));
            $fpm->get("$tree/index.php");
            self::assertStringContainsString($expected, $fpm->get("$tree/index.php"));
        }
    }

    public function testWhatAFileCacheHoldsIsBoundOnlyFromTheSharedMemory(): void
    {
        $guarded = fn (string $name) => "if (!function_exists('$name')) { function $name() { return '$name'; } }";
        $files = self::FAMILY + ['f' => $guarded('f'), 'g' => $guarded('g')];
        $tree = self::site($files, '$_GET["full"] && opcache_reset(); require "$_GET[name].php"; new A(); echo $_GET["name"](), "|";');
        $ini = ['opcache.file_cache' => (new Tree())->path] + self::INI;
        $get = fn (Fpm $fpm, string $name, string $isFull = '0') => self::summary($fpm->get("$tree/index.php", ['name' => $name, 'full' => $isFull]));
        array_map($get, [$first = new Fpm($ini), $first], ['f', 'g']);
        // While a restart is pending, OPcache reads each file into the request's own memory, at much the same address.
        $fpm = new Fpm($ini);
        self::assertSame(['f|0', 'g|0', 'f|0', 'g|0'], array_map($get, array_fill(0, 4, $fpm), str_split('fgfg'), str_split('1111')));
        self::assertSame(['f|0', 'g|5', 'f|5', ''], [...array_map($get, array_fill(0, 3, $fpm), str_split('fgf')), $fpm->log()]);
    }

    public function testAnExtensionThatOnlyAPoolLoadsDoesNotBind(): void
    {
        $tree = self::site(self::FAMILY, 'new A(); $loader->addClassMap(["Gone" => "/gone.php"]); class_exists("Gone");');
        $pool = 'php_admin_value[extension] = ' . Process::setting('LOCATOR_SO') . "\nphp_admin_value[locator.composer] = 1";
        $fpm = new Fpm(self::INI, 1, false, pool: $pool);
        $fpm->get("$tree/index.php");
        self::assertMatchesRegularExpression('~^\[\[.*\|0\|the extension was loaded after~', $fpm->get("$tree/index.php"));
    }

    /** The code runs between two loads, once B has been edited; and what the second then gives. */
    public static function changesInMidRequest(): array
    {
        return [
            'nothing' => ['', 'old|2'],
            'an invalidation' => ['opcache_invalidate(__DIR__ . "/B.php", true);', 'new|1'],
            'OPcache switched off' => ['ini_set("opcache.enable", "0");', 'new|1'],
            'paths revalidated' => ['ini_set("opcache.revalidate_path", "1");', 'old|1'],
            'binding switched off' => ['ini_set("locator.bind", "0");', 'old|1'],
            'file:// replaced' => ['stream_wrapper_unregister("file");', 'old|1'],
            'a reset, which waits for the request' => ['opcache_reset();', 'old|2'],
            'open_basedir' => ['ini_set("open_basedir", __DIR__ . "/elsewhere");', 'none|1'],
        ];
    }

    /** @dataProvider changesInMidRequest */
    #[DataProvider('changesInMidRequest')]
    public function testEachClassIsCheckedAsItsTurnComes(string $change, string $expected): void
    {
        $code = "\$loader->addClassMap(['B' => __DIR__ . '/B.php']); new A(); if (\$_GET) { $change } exit(class_exists('B') ? B::FROM . '|' : 'none|');";
        [$tree, $fpm] = [self::site(['A' => 'class A {}', 'B' => 'class B { const FROM = "old"; }'], $code), new Fpm(self::INI)];
        $fpm->get("$tree/index.php");
        $tree->write(['B.php' => Tree::declare('B', 'new')]);
        self::assertSame($expected, self::summary($fpm->get("$tree/index.php", ['change' => '1'])));
    }

    public static function discards(): array
    {
        return ['an invalidation' => [['opcache.validate_timestamps' => 0]], 'a timestamp' => [['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 0]]];
    }

    /** @dataProvider discards */
    #[DataProvider('discards')]
    public function testAnEditThatAnotherWorkerHasCompiledIsSeenInMidRequest(array $ini): void
    {
        $wait = 'if (isset($_GET["wait"])) { touch("waiting"); for ($n = 0; !file_exists("go") && $n < 3000; $n++) { usleep(10000); } }';
        $tree = self::site(['A' => 'class A {}', 'B' => 'class B { const FROM = "old"; }'], "new A(); $wait echo B::FROM, '|';");
        $tree->write(['deploy.php' => '<?php ini_get("opcache.validate_timestamps") || opcache_invalidate(__DIR__ . "/B.php", true); require "B.php"; echo B::FROM;']);
        touch("$tree/B.php", time() - 10);
        $fpm = new Fpm($ini + self::INI, 2);
        array_map(fn () => $fpm->get("$tree/index.php"), range(1, 20));
        $waiting = $fpm->send("$tree/index.php", ['wait' => '1']);
        for ($tries = 0; !file_exists("$tree/waiting") && $tries < 3000; $tries++) {
            usleep(10_000);
        }
        $tree->write(['B.php' => Tree::declare('B', 'new')]);
        self::assertSame('new', $fpm->get("$tree/deploy.php"));
        touch("$tree/go");
        self::assertSame('new|1', self::summary(Fpm::receive($waiting)));
    }

    public function testAnEditAnInvalidationAndAResetEachEndTheNotes(): void
    {
        $deployments = [
            ['', ['opcache.validate_timestamps' => 1, 'opcache.revalidate_freq' => 0]],
            ['opcache_invalidate(__DIR__ . "/B.php", true);', []],
            ['opcache_reset();', []],
        ];
        foreach ($deployments as [$deploy, $ini]) {
            $tree = self::site(['A' => 'class A extends B {}', 'B' => 'class B { const FROM = "old"; }'], 'echo A::FROM, "|";');
            $tree->write(['deploy.php' => "<?php $deploy", 'ballast.php' => '<?php return ' . var_export(range(1, 20000), true) . ';']);
            touch("$tree/B.php", time() - 10);
            $fpm = new Fpm($ini + self::INI);
            $pages = fn () => array_map(fn () => self::summary($fpm->get("$tree/index.php")), [1, 2, 3]);
            self::assertSame(['old|0', 'old|2', 'old|2'], $pages());
            $tree->write(['B.php' => Tree::declare('B', 'new')]);
            array_map($fpm->get(...), ["$tree/deploy.php", "$tree/ballast.php"]);
            [$first, , $last] = $pages();
            self::assertSame(['new', 'new|2', ''], [substr($first, 0, 3), $last, $fpm->log()], $deploy);
        }
    }

    public function testAPlainAutoloaderBindsAndFollowsItsLink(): void
    {
        $page = '<?php $loader = (new Locator\Autoloader())->addPsr4("", __DIR__ . "/current")->register(); echo A::FROM, $loader->getStats()["bound"];';
        [$tree, $fpm] = [new Tree(['index.php' => $page, 'a/A.php' => Tree::declare('A', 'a'), 'b/A.php' => Tree::declare('A', 'b')]), new Fpm(self::INI)];
        $visit = fn (string $release) => $fpm->get($tree->write(['current' => "-> $release"]) . '/index.php');
        self::assertSame(['a0', 'a1', 'b0', 'b1', 'a1'], array_map($visit, str_split('aabba')));
    }

    public function testTheNotesStayWithinTheCacheSize(): void
    {
        $classes = array_combine($names = array_map(fn (int $n) => "C$n", range(1, 300)), preg_replace('~.+~', 'class $0 {}', $names));
        $tree = self::site($classes, 'for ($n = 1; $n <= 300; $n++) { new ("C$n")(); } (new ReflectionExtension("locator"))->info();');
        $fpm = new Fpm(['locator.cache_size' => '16K'] + self::INI);
        $fpm->get("$tree/index.php");
        self::assertSame(1, preg_match('~entries, (\d+) bytes.*ready to bind\D*(\d+).*\|(\d+)\|$~s', $fpm->get("$tree/index.php"), $match));
        self::assertSame([true, true, $match[2]], [$match[1] <= 16 << 10, $match[2] > 40 && $match[2] < 300, $match[3]]);
    }

    private static function site(array $classes, string $code): Tree
    {
        return new Tree(['index.php' => self::HEAD . " $code"] + array_combine(preg_replace('~$~', '.php', array_keys($classes)), preg_replace('~^~', "<?php\n", $classes)));
    }

    /** What the page printed, and how many classes it bound. */
    private static function summary(string $page): string
    {
        return preg_replace('~\|\[.*\]\|(\d+)\|.*~s', '|$1', $page);
    }
}
