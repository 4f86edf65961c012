<?php

declare(strict_types=1);

namespace Locator\Companion\Test;

use FilesystemIterator;
use PHPUnit\Framework\TestCase;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;
use Psr\ResourceLocation\NotFoundException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use RecursiveDirectoryIterator;
use RecursiveIteratorIterator;
use Throwable;

/**
 * Holds a locator to every MUST of the Resource Location specification, and to nothing that it leaves open.
 *
 * Extend it and write createLocator(). It works with PHPUnit 9 and later.
 */
abstract class ResourceLocatorTestCase extends TestCase
{
    /** A directory that is made for each test and removed after it. Only `first` and `second` in it are mapped. */
    protected string $directory;

    /**
     * @param array<string, array<string, list<string>>> $mappings Scheme => path prefix => directories.
     */
    abstract protected function createLocator(array $mappings): ResourceLocatorInterface;

    protected function setUp(): void
    {
        $this->directory = realpath(sys_get_temp_dir()) . '/resource-location-' . bin2hex(random_bytes(6));
        foreach (['first/both.txt', 'second/both.txt', 'second/sub/A_b-1:2.txt', 'secret.txt'] as $file) {
            $path = "$this->directory/$file";
            is_dir(dirname($path)) || mkdir(dirname($path), 0777, true);
            touch($path);
        }
    }

    protected function tearDown(): void
    {
        $tree = new RecursiveDirectoryIterator($this->directory, FilesystemIterator::SKIP_DOTS);
        foreach (new RecursiveIteratorIterator($tree, RecursiveIteratorIterator::CHILD_FIRST) as $path => $entry) {
            $entry->isDir() && !$entry->isLink() ? rmdir($path) : unlink($path);
        }
        rmdir($this->directory);
    }

    public function testFindsFilesAndDirectoriesByEveryValidCharacter(): void
    {
        foreach (['sub', 'sub/A_b-1:2.txt'] as $name) {
            self::assertSame("$this->directory/second/$name", $this->locator()->findResource("view:/acme/$name"));
        }
    }

    public function testVariantsAreAbsolutePathsThatExist(): void
    {
        self::assertEqualsCanonicalizing(
            ["$this->directory/first/both.txt", "$this->directory/second/both.txt"],
            $this->locator()->findResourceVariants('view:/acme/both.txt'),
        );
        self::assertSame(["$this->directory/second/sub"], $this->locator()->findResourceVariants('view:/acme/sub'));
    }

    public function testTheResourceIsTheFirstVariant(): void
    {
        $locator = $this->locator();
        $variants = $locator->findResourceVariants('view:/acme/both.txt');
        self::assertSame(reset($variants), $locator->findResource('view:/acme/both.txt'));
    }

    public function testVariantsKeepTheirOrder(): void
    {
        $locator = $this->locator();
        $variants = $locator->findResourceVariants('view:/acme/both.txt');
        for ($repeat = 0; $repeat < 20; $repeat++) {
            self::assertSame($variants, $locator->findResourceVariants('view:/acme/both.txt'));
        }
    }

    public function testVariantsStayTheSameWhenAFileAppears(): void
    {
        $locator = $this->locator();
        $variants = $locator->findResourceVariants('view:/acme/sub');
        mkdir("$this->directory/first/sub");
        self::assertSame($variants, $locator->findResourceVariants('view:/acme/sub'));
    }

    public function testAMissingResourceHasNoVariants(): void
    {
        $locator = $this->locator();
        foreach (['view:/acme/missing.txt', 'view:/other/both.txt', 'unmapped:/acme/both.txt'] as $uri) {
            self::assertSame([], $locator->findResourceVariants($uri), $uri);
            self::assertThrows(NoSuchResourceException::class, $locator->findResource(...), $uri);
        }
    }

    public function testIllegalUrisAreRefused(): void
    {
        $locator = $this->locator();
        $uris = [
            '', 'view:', ':/acme/both.txt', '1view:/acme/both.txt', 'acme/both.txt', 'view:/acme/./both.txt',
            'view:/acme/../secret.txt', 'view:/acme/sub/..', 'view:/acme/%zz', "view:/acme/both.txt\0",
            "file:$this->directory/first/../secret.txt",
        ];
        foreach ($uris as $uri) {
            self::assertThrows(IllegalUriException::class, $locator->findResource(...), $uri);
            self::assertThrows(IllegalUriException::class, $locator->findResourceVariants(...), $uri);
        }
    }

    public function testAFileUriIsThePathItself(): void
    {
        $locator = $this->locator();
        foreach (["$this->directory/secret.txt", $this->directory, '/'] as $path) {
            self::assertSame([$path], $locator->findResourceVariants("file:$path"));
            self::assertSame($path, $locator->findResource("file:$path"));
        }
    }

    public function testAFileUriOfNothingIsNotFound(): void
    {
        $locator = $this->locator();
        foreach (["file:$this->directory/missing.txt", 'file:C:/No/Such/settings.xml'] as $uri) {
            self::assertSame([], $locator->findResourceVariants($uri));
            self::assertThrows(NotFoundException::class, $locator->findResource(...), $uri);
        }
    }

    private function locator(): ResourceLocatorInterface
    {
        return $this->createLocator(['view' => ['/acme/' => ["$this->directory/first", "$this->directory/second"]]]);
    }

    /** @param class-string<Throwable> $expected */
    private static function assertThrows(string $expected, callable $method, string $uri): void
    {
        $thrown = null;
        try {
            $method($uri);
        } catch (Throwable $thrown) {
            // Examined below.
        }
        self::assertInstanceOf($expected, $thrown, 'For ' . json_encode($uri));
    }
}
