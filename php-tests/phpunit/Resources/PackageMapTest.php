<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\PackageConfigException;
use Locator\PackageMap;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;

/** Reading, writing and resolving package maps. */
final class PackageMapTest extends TestCase
{
    private const BASE = 'file:///home/somebody/dart/project/smarty/.packages';

    public function testTheSpecificationsExamples(): void
    {
        $cache = '/home/somebody/.pub/cache';
        $map = PackageMap::parse("# Generated.\nunittest:$cache/unittest-0.9.9/lib/\nasync:$cache/async-1.1.0/lib/\nquiver:$cache/quiver-1.2.1/lib/\n", self::BASE);
        self::assertSame(['unittest', 'async', 'quiver'], array_keys($map->toArray()));
        self::assertSame("file://$cache/unittest-0.9.9/lib/unittest.dart", $map->resolve('package:unittest/unittest.dart'));

        $map = PackageMap::parse("unittest:../../packages/unittest-0.9.9/lib\nhomebrew:../../homebrew/lib\nbar:/b\nfoo:http://example.com/f", self::BASE);
        self::assertSame('file:///home/somebody/dart/homebrew/lib/', $map->toArray()['homebrew']);
        self::assertSame('file:///home/somebody/dart/packages/unittest-0.9.9/lib/unittest.dart', $map->resolve('package:unittest/unittest.dart'));
        self::assertSame('file:///b/something.dart', $map->resolve('package:unittest/../../bar/something.dart'));
        self::assertSame('http://example.com/f/bar/baz.dart', $map->resolve('package:foo/bar/baz.dart'));

        $root = PackageMap::fromRoot('http://example.com/app/packages');
        self::assertSame('http://example.com/app/packages/foo/bar/baz.dart', $root->resolve('package:foo/bar/baz.dart'));
        self::assertThrows(IllegalUriException::class, 'no path', fn () => $root->resolve('package:trick.dart'));
        self::assertThrows(IllegalUriException::class, 'no path', fn () => $map->resolve('package:unittest'));
    }

    public function testResolvingNormalisesFirstAndNeverLeavesThePackage(): void
    {
        $map = new PackageMap(['p' => '/in/my p', 'q' => 'package:p']);
        foreach (
            [
                'PACKAGE:%70/a/./%2e%2E/%7ex' => '~x',
                'package:p//etc/passwd' => 'etc/passwd',
                'package:p/file:/x/' => 'file:/x/',
                'package:p/%252e%252e/a b' => '%252e%252e/a%20b',
            ] as $uri => $rest
        ) {
            self::assertSame("file:///in/my%20p/$rest", $map->resolve($uri));
        }
        foreach (['package:', 'package:/p/x', 'package:p/', 'package:p/..', 'package:p/..%2Fx', 'package:p/..\x', "package:p/.\t./x", 'view:p/x'] as $uri) {
            self::assertThrows(IllegalUriException::class, 'Illegal URI', fn () => $map->resolve($uri));
        }
        self::assertSame('package:p/x', $map->resolve('package:q/x'));
    }

    public function testAnUnknownPackageNamesTheFile(): void
    {
        $tree = new Tree(['.packages' => 'p:lib']);
        $resolve = fn () => PackageMap::fromFile("file://$tree/.packages")->resolve('package:P/x');
        self::assertThrows(NoSuchResourceException::class, ['"P"', "$tree/.packages"], $resolve);
    }

    public function testFilesAsPeopleSaveThemGiveTheSameMap(): void
    {
        $plain = "# café\na:lib/a\nb.c:/x%20y/\n";
        $forms = [
            "\u{FEFF}$plain", strtr($plain, "\n", "\r"), str_replace("\n", "\r\n", $plain), rtrim($plain),
            str_replace("\n", "\n\n \t\n", $plain), str_replace([':', "\n"], [" \t: ", "\t \n  "], $plain),
        ];
        foreach ($forms as $form) {
            $tree = new Tree(['.packages' => $form]);
            self::assertSame(['a' => "file://$tree/lib/a/", 'b.c' => 'file:///x%20y/'], PackageMap::fromFile("$tree/.packages")->toArray());
        }
    }

    public function testAnythingElseIsRefusedWithFileLineAndCause(): void
    {
        foreach (
            [
                [mb_convert_encoding("\u{FEFF}a:x\n", 'UTF-16LE'), 'line 1', 'UTF-16'],
                [mb_convert_encoding("# a\nb:x\n", 'UTF-16BE'), 'line 1', 'UTF-16'],
                ["a:x\r\n# c\r\na:y", 'line 3', 'line 1 and line 3'],
                ["a:x\nb=y", 'line 2', 'colon'],
                ['a b:x', 'line 1', 'no package name'],
                ['a:é', 'line 1', '%C3%A9'],
                ['a:x\y', 'line 1', 'separate directories with /'],
                [str_repeat("\n", (16 << 20) + 1), '', '16 MiB'],
            ] as [$text, $line, $cause]
        ) {
            $tree = new Tree(['.packages' => $text]);
            self::assertThrows(PackageConfigException::class, ["$tree/.packages", $line, $cause], fn () => PackageMap::fromFile("$tree/.packages"));
        }
        self::assertThrows(PackageConfigException::class, 'No such file', fn () => PackageMap::fromFile("$tree/none"));
        self::assertThrows(PackageConfigException::class, 'not a regular file', fn () => PackageMap::fromFile('/dev/zero'));
        self::assertThrows(PackageConfigException::class, ['"a"', 'absolute'], fn () => new PackageMap(['a' => 'lib']));
    }

    public function testADumpIsRelativeWhereItCanBeAndReadsBack(): void
    {
        $map = new PackageMap(['a' => '/srv/app/lib', 'b' => "/srv/caf\xE9", 'c' => 'https://example.com/c']);
        self::assertSame("a:lib/\nb:../caf%E9/\nc:https://example.com/c/\n", $text = $map->dump('/srv/app/.packages'));
        self::assertSame($text, $map->dump('/srv/app/'));
        self::assertSame($map->toArray(), PackageMap::parse($text, 'file:///srv/app/.packages')->toArray());
        self::assertSame($map->toArray(), PackageMap::parse($map->dump(), 'http://example.com/')->toArray());
    }
}
