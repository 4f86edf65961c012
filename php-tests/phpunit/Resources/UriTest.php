<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\IllegalUriException;
use SplFileInfo;
use stdClass;

/** Which URIs are legal, and which mean the same. */
final class UriTest extends TestCase
{
    private Tree $tree;
    private ResourceLocator $locator;

    protected function setUp(): void
    {
        $this->tree = new Tree(array_fill_keys(['a', 'd/b', 'my file', 'café', "l\xE9", '%41', 'A', '...'], ''));
        $this->locator = (new ResourceLocator())->addPath('view', '/', $this->tree->path);
    }

    public function testLegalSpellings(): void
    {
        $spellings = [
            'a' => ['view:/a', 'VIEW:/a', 'view:a', 'view:///a', 'view:/a?x#y', 'view:/%61', new SplFileInfo('view:/a')],
            'd/b' => ['view://d/b', 'view:/d//b'],
            'd' => ['view:/d/', 'view:/d', 'view://d/'],
            'my file' => ['view:/my%20file', 'view:/my file'],
            'café' => ['view:/café', 'view:/caf%C3%A9'],
            "l\xE9" => ["view:/l\xE9", 'view:/l%e9'],
            '%41' => ['view:/%2541'],
            '...' => ['view:/...'],
        ];
        foreach ($spellings as $name => $uris) {
            foreach ($uris as $uri) {
                self::assertSame("$this->tree/$name", $this->locator->findResource($uri));
            }
        }
        self::assertSame($this->tree->path, $this->locator->findResource('view:/'));
    }

    public function testIllegalUrisAreRefusedByEveryMethodWithTheirCause(): void
    {
        $illegal = [
            'no path' => ['view:', 'view://a', 'view://', 'view:?x'],
            'scheme' => [':/a', '1x:/a', '/a', 'a/b'],
            'empty' => [''],
            'string or Stringable' => [null, 1, 1.5, true, [], new stdClass()],
            'dot segment' => ['view:/./a', 'view:/d/../a', 'view:/%2e', 'view:/d/%2E%2e/a', 'view://../a', 'file:/..'],
            'encoded slash' => ['view:/d%2Fb', 'view:/d%2fb'],
            'percent' => ['view:/%', 'view:/%4', 'view:/%zz'],
            'NUL' => ["view:/a\0", 'view:/a%00'],
            'control' => ["view:/a\n", "view:/\ta", 'view:/a%1F', 'view:/a%7f'],
            'backslash' => ['view:/d\b', 'view:/d%5Cb'],
            'forbidden' => ['view:/<', 'view:/>', 'view:/"', 'view:/*', 'view:/|', 'view:/%3C', 'view:/%2A', 'view:/%7C'],
            '8192' => ['view:/' . str_repeat('a', 8187)],
        ];
        foreach ($illegal as $cause => $uris) {
            foreach ($uris as $uri) {
                foreach (['findResource', 'findResourceVariants', 'hasResource', 'explain', 'listResources'] as $method) {
                    self::assertThrows(IllegalUriException::class, "$cause", fn () => $this->locator->$method($uri));
                }
            }
        }
    }

    public function testLegalUrisWithoutVariants(): void
    {
        $uris = [
            'view:/a/', 'other:/a', 'classpath:/Acme/Demo/Parser.php', 'config:/acme/demo-package', 'file:C:/x', 'file:x',
            "file://other$this->tree/a", 'file:' . ltrim("$this->tree/a", '/'), 'view:/' . str_repeat('a', 8186),
        ];
        foreach ($uris as $uri) {
            self::assertSame([], $this->locator->findResourceVariants($uri), $uri);
        }
    }

    public function testFileUris(): void
    {
        foreach (['file:', 'file://', 'file://localhost', 'FILE:'] as $start) {
            self::assertSame(["$this->tree/a"], $this->locator->findResourceVariants("$start$this->tree/a"));
        }
    }

    public function testTheDefaultSchemeServesAbsolutePathsOnly(): void
    {
        $locator = (new ResourceLocator(defaultScheme: 'VIEW'))->addPath('view', '', $this->tree->path);
        self::assertSame("$this->tree/d/b", $locator->findResource('/d/b'));
        self::assertThrows(IllegalUriException::class, '"d/b"', fn () => $locator->findResource('d/b'));
    }

    public function testAMessageShowsTheInputEscaped(): void
    {
        self::assertThrows(IllegalUriException::class, '"view:/\x00\xFF"', fn () => $this->locator->findResource("view:/\0\xFF"));
    }
}
