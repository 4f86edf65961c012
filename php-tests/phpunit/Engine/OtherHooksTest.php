<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Another extension in each hook of "What the extension replaces" is called as it would be without us. */
final class OtherHooksTest extends TestCase
{
    /** Whether it is loaded before us, and when it hooks. `call` is after the first stand-in has loaded a class. */
    private const ORDERS = [[true, 'startup'], [false, 'startup'], [true, 'request'], [false, 'request'], [false, 'call']];
    private const INI = ['locator.composer' => 1, 'locator.auto_preload' => 1, 'locator.cache_ttl' => -1, 'opcache.validate_timestamps' => 0, 'opcache.protect_memory' => 1];
    private const PAGE = <<<'PHP'
        <?php
        $loader = require __DIR__ . '/vendor/autoload.php';
        new App\First();
        neighbour_hook();
        $start = count(neighbour_log());
        CODE
        echo json_encode(array_slice(neighbour_log(), $start), JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES), '|';
        echo extension_loaded('locator') ? json_encode(array_column(Locator\Autoloader::status()['loaders'], 'native')) : '';
        PHP;
    private const LOADS = 'new App\Child(); class_exists("App\Missing"); require __DIR__ . "/functions.php";';

    /** The hooks, the code, a line of the log, the stack at the end, and the settings. */
    public static function hooks(): array
    {
        $second = '$other = new Composer\Autoload\ClassLoader(); $other->addPsr4("App\\\\", __DIR__ . "/other"); ';
        $stack = 'echo json_encode(array_map(fn ($entry) => ($entry[0] ?? null) === $other, spl_autoload_functions()));';
        $files = 'touch($a = tempnam("/tmp", "")); symlink($a, "$a.b"); rename("$a.b", "$a.c"); unlink("$a.c"); file_put_contents($a, "x", LOCK_EX); unlink($a);';
        $access = 'foreach (["is_readable", "is_writable", "is_writeable", "is_executable"] as $f) { echo (int) $f(__FILE__); } echo (int) (new SplFileInfo(__FILE__))->isWritable();';
        $wrapped = 'require "' . Process::ROOT . '/php-tests/support/MemoryWrapper.php"; Locator\Tests\Support\MemoryWrapper::install();'
            . ' Locator\Tests\Support\MemoryWrapper::$files["mem://W.php"] = "<?php class W {}"; $loader->addClassMap(["W" => "mem://W.php"]); new W();';
        $off = ['opcache.enable' => 0];

        return [
            'autoloading' => ['autoload', self::LOADS, 'autoload App\\\\Missing'],
            'autoloading, without binding' => ['autoload', self::LOADS, 'autoload App\\\\Base', '[true]', ['locator.bind' => 0]],
            'compiling' => ['compile', self::LOADS, 'compile '],
            'compiling, without OPcache' => ['compile', self::LOADS, 'Base.php', '[true]', $off],
            'opening' => ['open', self::LOADS, 'Base.php', '[true]', $off],
            'opening through a wrapper in PHP' => ['open', $wrapped, 'open mem://W.php'],
            'linking' => ['inheritance', self::LOADS, ''],
            'the include instruction' => ['include', self::LOADS, 'Base.php'],
            'function_exists()' => ['function_exists', self::LOADS, 'call function_exists'],
            'calls of internal functions' => ['internal', self::LOADS, ''],
            'errors' => ['errors', self::LOADS . '@trigger_error("mine");', 'error mine'],
            'fibers' => ['fibers', '(new Fiber(fn () => new App\Child()))->start();', 'switch'],
            'the end of the start-up' => ['started', '$start = 0;', 'started'],
            'registering' => ['spl_autoload_register', "$second \$other->register(true); \$other->register(); echo App\\Base::FROM; $stack", 'call spl_autoload_register', '[true,true]'],
            'appending' => ['spl_autoload_register', "$second \$other->register(); echo App\\Base::FROM; $stack", 'succeeded', '[true,true]'],
            'a refusal to register' => ['spl_autoload_register', "$second \$GLOBALS['neighbourRefuses'] = 1; \$other->register(true); echo App\\Base::FROM; $stack", 'ClassLoader'],
            'unregistering' => ['spl_autoload_unregister', "$second \$other->register(true); \$other->unregister(); \$other->unregister(); echo App\\Base::FROM; $stack", 'succeeded'],
            'a refusal to unregister' => ['spl_autoload_unregister', "$second \$other->register(true); \$GLOBALS['neighbourRefuses'] = 1; \$other->unregister(); echo App\\Base::FROM; $stack", 'ClassLoader', '[true,true]'],
            'listing the stack' => ['spl_autoload_functions', "$second \$other->register(true); new App\\Child(); $stack", 'call spl_autoload_functions', '[true,true]'],
            'changing files' => ['unlink,rename,symlink,file_put_contents', $files, 'call symlink'],
            'compiling a file' => ['opcache_compile_file', 'opcache_compile_file(__DIR__ . "/src/Base.php");', ''],
            'resetting OPcache' => ['opcache_reset', 'opcache_reset();', ''],
            'asking for access' => ['is_readable,is_writable,is_writeable,is_executable,SplFileInfo::isWritable', $access, 'call is_writeable'],
            "a loader's destructor" => ['', "$second neighbour_adopt(\$other, false); \$other->register(true); new App\\Child(); \$other->unregister(); unset(\$other);", 'destroy'],
        ];
    }

    /** @dataProvider hooks */
    #[DataProvider('hooks')]
    public function testItHearsWhatItWouldWithoutUs(string $hooks, string $code, string $line, string $stack = '[true]', array $ini = []): void
    {
        $page = self::project()->write([($name = md5($code) . '.php') => str_replace('CODE', $code, self::PAGE)]) . "/$name";
        $heard = '';
        foreach (self::ORDERS as [$isFirst, $when]) {
            $plain = new Fpm(OtherExtension::neighbour($hooks, $when) + $ini + self::INI, hasExtension: false);
            $ours = new Fpm(self::inOrder($hooks, $when, $isFirst) + $ini + self::INI, hasExtension: false);
            foreach (range(1, 3) as $request) {
                $heard .= $expected = $plain->get($page);
                self::assertSame($expected . $stack, $ours->get($page), "$when, " . ($isFirst ? 'before us' : 'after us') . ", request $request");
            }
            self::assertSame('', $ours->log());
        }
        self::assertStringContainsString($line, $heard);
        self::assertMatchesRegularExpression('~\[\n +"~', $heard, 'It has heard nothing at all.');
    }

    public function testAHookOnAutoloadingIsAskedForEachClassSoNoneIsPreloaded(): void
    {
        $code = 'new App\Child(); echo Locator\Autoloader::fromComposer($loader)->getStats()["bound"], Locator\Autoloader::status()["autoPreloadReason"];';
        $page = self::project()->write(['preloads.php' => str_replace('CODE', $code, self::PAGE)]) . '/preloads.php';
        foreach (array_slice(self::ORDERS, 0, 4) as [$isFirst, $when]) {
            $fpm = new Fpm(self::inOrder('autoload', $when, $isFirst) + self::INI, hasExtension: false);
            $last = array_map(fn () => $fpm->get($page), range(1, 25))[24];
            self::assertContainsAll(['autoload App\\\\Base', ...self::phpBinds() ? ['3another extension, neighbour, hooks zend_autoload'] : []], $last);
        }
    }

    public function testALoaderWhosePropertiesAreWatchedIsLeftAlone(): void
    {
        $code = 'require "vendor/autoload.php"; neighbour_adopt($loader = new Composer\Autoload\ClassLoader(), true); $loader->register(true);'
            . ' new App\First(); echo implode(",", neighbour_log()), Locator\Autoloader::status()["loaders"][0]["reason"];';
        $output = Process::php(['-r', $code], OtherExtension::neighbour('') + self::INI, self::project()->path)->ok();
        self::assertContainsAll(['read classMap', 'another extension watches'], $output);
    }

    public function testAHookOnCompilingSeesTheWholeClassMap(): void
    {
        $app = Project::install(['autoload' => ['classmap' => ['Mapped.php']]], ['Mapped.php' => '<?php class Mapped {}'], [], '-o');
        foreach (array_slice(self::ORDERS, 0, 4) as [$isFirst, $when]) {
            $flags = Process::configuration(self::inOrder('compile', $when, $isFirst) + self::INI, false);
            $log = Process::php([...$flags, '-r', 'require "vendor/autoload.php"; new Mapped(); print_r(neighbour_log());'], [], "$app");
            self::assertStringContainsString('compiled the class map', $log->ok());
        }
    }

    public function testOurUrlsAreStillJudgedByTheSystemWhenAccessIsWrapped(): void
    {
        $tree = new Tree(['low/a.txt' => 'a', 'high/' => '']);
        chmod("$tree/low/a.txt", 0444);
        $code = "(new Locator\\ResourceLocator())->addPath('view', '/', '$tree/low')->addWritablePath('view', '/', '$tree/high', true)->registerStreamWrapper('view');"
            . ' echo (int) is_writable("view://a.txt"), (int) is_writeable("view://a.txt"), (int) is_executable("view://a.txt"), decoct(fileperms("view://a.txt"));';
        $expected = Process::php(['-r', $code])->ok();
        foreach (array_slice(self::ORDERS, 0, 4) as [$isFirst, $when]) {
            $flags = Process::configuration(self::inOrder('is_writable,is_writeable,is_executable', $when, $isFirst), false);
            self::assertSame(['110', $expected], [substr($expected, 0, 3), Process::php([...$flags, '-r', $code])->ok()]);
        }
    }

    private static function inOrder(string $hooks, string $when, bool $isFirst): array
    {
        $ini = OtherExtension::neighbour($hooks, $when);
        $both = [$ini['extension'], Process::setting('LOCATOR_SO')];

        return ['extension' => $isFirst ? $both : array_reverse($both)] + $ini;
    }

    private static function project(): Tree
    {
        static $project;

        return $project ??= Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], [
            'src/First.php' => Tree::declare('App\First'),
            'src/Base.php' => Tree::declare('App\Base', 'src'),
            'src/Child.php' => '<?php namespace App; class Child extends Base {}',
            'other/Base.php' => Tree::declare('App\Base', 'other'),
            'functions.php' => '<?php if (!function_exists("one")) { function one() {} }',
        ]);
    }
}
