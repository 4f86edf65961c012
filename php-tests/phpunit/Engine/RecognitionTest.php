<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Which copies of ClassLoader.php get a stand-in. Each is made by editing the one that Composer ships. */
final class RecognitionTest extends TestCase
{
    private const CALL = '~\$includeFile = self::\$includeFile;\s*\$includeFile\(\$file\);~';
    private const FUNCTION = [self::CALL => 'includeFile($file);', '~\z~' => 'function includeFile($file) { include $file; }'];
    private const UNBOUND = ['~\\\\Closure::bind\((static function.*?\}), null, null\)~s' => '$1'];
    private const OF_OBJECT = [
        self::CALL => '($this->includeFile)($file);',
        '~private static \$includeFile;~' => 'private $includeFile;',
        '~self::initializeIncludeClosure\(\);~' => '$this->includeFile = static function ($file) { include $file; };',
        '~private static function initializeIncludeClosure.*null, null\);\s*\}~s' => '',
    ];
    private const PREFIX = ['~^namespace .*;~m' => 'namespace Plugin\Composer\Autoload;'];

    public static function copies(): array
    {
        $scoped = [
            '~(?<![\w>$:\\\\])(strtr|strrpos|substr|file_exists|defined|false|true|null|DIRECTORY_SEPARATOR)\b~' => '\\\\$1',
            '~!== (\$\w+ = .*\))\) \{~' => '!== ($1)) {',
            "~'HHVM_VERSION'~" => "'Plugin\\\\\\\\HHVM_VERSION'",
        ];

        return [
            'as it is' => [[], null],
            'Composer 2.5.1' => [[self::CALL => '(self::$includeFile)($file);'] + self::UNBOUND, null],
            'Composer 2.5.0' => [self::OF_OBJECT, null],
            'Composer 2.5.0, with a closure that has the object' => [self::OF_OBJECT + ['~= static function~' => '= function'], 'with which it includes'],
            'Composer 2.2' => [self::FUNCTION, null],
            'Composer 1.10' => [self::FUNCTION + ['~(return true;\s*\})\s*return null;~' => '$1', '~private \$vendorDir;|\$this->vendorDir = .*~' => '', '~null [=!]== \$this->vendorDir~' => 'true'], null],
            'prefixed' => [self::PREFIX, null],
            'scoped' => [self::PREFIX + $scoped, null],
            'scoped, with a function' => [[self::CALL => '\Plugin\Composer\Autoload\includeFile($file);'] + self::FUNCTION + self::PREFIX + $scoped, null],
            'on one line' => [['~/\*.*?\*/|// [^\n]*~s' => '', '~\s+~' => ' '], null],
            'with Windows line ends' => [['~\n~' => "\r\n"], null],
            'findFile() patched' => [['~// class map lookup~' => 'echo "patch";'], 'findFile() is patched'],
            'a condition turned' => [['~\$this->useIncludePath &&~' => '!$this->useIncludePath &&'], 'findFileWithExtension() is patched'],
            'loadClass() patched' => [['~\$includeFile\(\$file\);~' => '$includeFile(realpath($file));'], 'loadClass() is patched'],
            'another function imported' => [['~^namespace .*;~m' => '$0 use function is_file as file_exists;'], 'findFileWithExtension() is patched'],
            'a function overridden' => [['~\z~' => 'function file_exists($file) { echo "patch"; return \is_file($file); }'], 'overridden'],
            'a property added' => [['~private \$apcuPrefix;~' => '$0 private $patch;'], 'its properties'],
            'the closure patched' => [['~include \$file;~' => 'require_once $file;'], 'with which it includes'],
            'the function patched' => [['~\z~' => 'function includeFile($file) { echo "patch"; include $file; }'] + self::FUNCTION, 'with which it includes'],
        ];
    }

    /** @dataProvider copies */
    #[DataProvider('copies')]
    public function testACopyIsNativeOnlyWithComposersMethodsAndLooksTheSameEitherWay(array $edits, ?string $reason): void
    {
        $tree = self::project($edits);
        foreach ([0, 1] as $opcache) {
            [$without, $with] = array_map(fn (int $on) => Process::php(["$tree/index.php"], ['locator.composer' => $on, 'opcache.enable_cli' => $opcache])->ok(), [0, 1]);
            self::assertContainsAll(['loadClass', 'loaded'], $without);
            self::assertSame(strstr($without, 'status:', true), strstr($with, 'status:', true));
            self::assertContainsAll($reason === null ? '"native":true' : ['"native":false', $reason], $with);
        }

        $tree->write(['composer.json' => '{}', 'vendor/composer/' => '']);
        Process::composer("$tree", 'dump-autoload')->ok();
        copy("$tree/ClassLoader.php", "$tree/vendor/composer/ClassLoader.php");
        $verdict = Process::php([Process::ROOT . '/companion/bin/locator', 'doctor', '--format=json'], ['locator.composer' => 1], "$tree")->json()['standIn'];
        self::assertSame($reason === null, $verdict['works']);
        self::assertStringContainsString($reason ?? '', $verdict['reason'] ?? '');
    }

    public function testAClosureThatIsReplacedLaterIsCalled(): void
    {
        $replace = '(fn () => self::$includeFile = function ($file) { echo "patch "; include $file; })->call($loader);';
        $output = Process::php([self::project([], $replace) . '/index.php'], ['locator.composer' => 1])->ok();
        self::assertContainsAll(['patch ', 'loaded', '"native":false'], $output);
    }

    public function testEachLoaderOfComposer250IncludesWithItsOwnClosure(): void
    {
        $second = '$other = new $loader(); $other->addClassMap(["B" => __DIR__ . "/B.php"]); $other->register(true);'
            . ' (fn () => $this->includeFile = function ($file) { echo "patch "; include $file; })->call($other); echo B::FROM;';
        $tree = self::project(self::OF_OBJECT, $second)->write(['B.php' => Tree::declare('B', 'second')]);
        $output = Process::php(["$tree/index.php"], ['locator.composer' => 1])->ok();
        self::assertSame(['patch second', 1], [substr($output, 0, 12), substr_count($output, 'patch ')]);
        self::assertSame([false, true], array_column(json_decode(explode('status:', $output)[1], true)['loaders'], 'native'));
    }

    public function testAPatchThatOnlyOpcacheStillHasCounts(): void
    {
        [$tree, $fpm] = [self::project(['~// class map lookup~' => 'echo "patch";']), new Fpm(['locator.composer' => 1, 'opcache.validate_timestamps' => 0])];
        $patched = $fpm->get("$tree/index.php");
        copy(stream_resolve_include_path('Composer/Autoload/ClassLoader.php'), "$tree/ClassLoader.php");
        $fpm->replaceWorker();
        self::assertStringStartsWith('patch', $patched);
        self::assertSame(strstr($patched, '"totals"', true) ?: null, strstr($fpm->get("$tree/index.php"), '"totals"', true));
    }

    private static function project(array $edits, string $afterRegistering = ''): Tree
    {
        $source = file_get_contents(stream_resolve_include_path('Composer/Autoload/ClassLoader.php'));
        foreach ($edits as $pattern => $replacement) {
            $source = preg_replace($pattern, $replacement, $source, -1, $count);
            self::assertGreaterThan(0, $count, $pattern);
        }

        return new Tree([
            'ClassLoader.php' => $source,
            'A.php' => Tree::declare('A', 'loaded', 'debug_print_backtrace(); print_r(get_defined_vars()); try { echo self::class, static::class; } catch (Error) { echo "no class"; }'),
            'index.php' => '<?php require "ClassLoader.php"; $loader = new (current(preg_grep("~ClassLoader$~", get_declared_classes())))();'
                . " \$loader->addPsr4('', __DIR__); \$loader->register(); $afterRegistering"
                . ' echo A::FROM, "status:", json_encode(Locator\Autoloader::status());',
        ]);
    }
}
