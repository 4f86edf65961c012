<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** autoload_static.php without OPcache. PHP's compiler takes several times the memory, which shows who has read it. */
final class StaticMapTest extends TestCase
{
    private const REPORT = <<<'PHP'
        try {
            require $argv[1];
            $peak = memory_get_peak_usage();
            $class = new ReflectionClass(current(preg_grep('~ComposerStaticInit~', get_declared_classes())));
            echo md5(serialize([$class->getStaticProperties(), $class->getDefaultProperties(), get_included_files()]));
            echo ' ', count($class->getStaticPropertyValue('classMap')), ' ', $class->getMethod('getInitializer')->getStartLine(), "|$peak";
        } catch (Throwable $thrown) {
            echo $thrown;
        }
        PHP;

    public function testTheRealApplicationsClassMapIsIdentical(): void
    {
        $code = '$loader = require $argv[1]; $peak = memory_get_peak_usage(); echo serialize($loader->getClassMap()), "|$peak";';
        [$composers, $ours] = self::withoutAndWith($code, RealApp::in('opti') . '/vendor/autoload.php');
        self::assertStringStartsWith('a:7', $composers[0]);
        self::assertTrue($composers[0] === $ours[0]);
        self::assertLessThan($composers[1] * 0.7, $ours[1]);
    }

    public static function edits(): array
    {
        $entry = "'App\\\\Kernel' => ";
        $before = fn (string $line) => [[$entry => "$line\n        $entry"]];

        return [
            'as it is' => [[], true],
            'prefixed' => [['namespace Composer' => 'namespace Plugin\Composer'], true],
            'odd names' => [...$before("'It\\'s\\a\\\\\xE9' => '/a\0b',\n        '12' => '/number',\n        '' => '',"), true],
            'a class twice' => [...$before("'Twig\\\\Environment' => 'phar://' . __DIR__ . '/a.phar' . '/first',"), true],
            'a comment' => [...$before('// note'), false],
            'a constant' => [...$before("'A' => PHP_OS . '/a',"), false],
            'null' => [...$before("'A' => null,"), false],
            'a line break in a name' => [...$before("'A\nB' => '/a',"), false],
            'Windows line ends' => [["\n" => "\r\n"], false],
            'short arrays' => [['array (' => '[', "\n    );" => "\n    ];", "\n        )," => "\n        ],"], false],
            'a parse error after the map' => [['return \Closure' => 'return return'], null],
            'one inside it' => [...$before("'A' => ,"), null],
        ];
    }

    /** @dataProvider edits */
    #[DataProvider('edits')]
    public function testWhatIsNotAsComposerWritesItIsLeftToPhp(array $edits, ?bool $isRead): void
    {
        $source = file_get_contents(RealApp::in('opti') . '/vendor/composer/autoload_static.php');
        self::assertSame([], array_filter(array_keys($edits), fn (string $old) => !str_contains($source, $old)));
        $tree = new Tree(['real/autoload_static.php' => strtr($source, $edits), 'link' => '-> real']);
        [$composers, $ours] = self::withoutAndWith(self::REPORT, "$tree/link/autoload_static.php");
        self::assertSame($composers[0], $ours[0]);
        $isRead === null ? self::assertStringContainsString('ParseError', $ours[0]) : self::assertSame($isRead, $ours[1] < $composers[1] * 0.7);
    }

    public function testInAPharAndWhereTheFileIsMissing(): void
    {
        $tree = new Tree();
        $pack = "(new Phar('$tree/a.phar'))->addFile(\$argv[1], 'composer/autoload_static.php');";
        Process::php(['-r', $pack, RealApp::in('opti') . '/vendor/composer/autoload_static.php'], ['phar.readonly' => 0])->ok();
        [$composers, $ours] = self::withoutAndWith(self::REPORT, "phar://$tree/a.phar/composer/autoload_static.php");
        self::assertSame([$composers[0], true], [$ours[0], $ours[1] < $composers[1] * 0.7]);
        [$composers, $ours] = self::withoutAndWith(self::REPORT, "$tree/autoload_static.php");
        self::assertSame($composers, $ours);
        self::assertStringContainsString('Failed opening required', $ours[0]);
    }

    private static function withoutAndWith(string $code, string $file): array
    {
        return array_map(fn (int $on) => explode('|', Process::php(['-r', $code, $file], ['locator.composer' => $on, 'display_errors' => 1, 'error_reporting' => E_ALL & ~E_DEPRECATED])->ok()), [0, 1]);
    }
}
