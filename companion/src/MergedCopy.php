<?php

declare(strict_types=1);

namespace Locator\Companion;

use FilesystemIterator;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;
use RecursiveDirectoryIterator;
use RecursiveIteratorIterator;
use RuntimeException;
use SplFileInfo;

/**
 * A real directory with a copy of part of the overlay, for code that uses `glob()`, which knows no stream wrapper.
 *
 * @internal
 */
final class MergedCopy
{
    private readonly string $directory;

    /** Without a directory, a private one is made, and removed when the request ends. */
    public function __construct(private readonly ResourceLocatorInterface $locator, ?string $directory)
    {
        $path = $directory ?? sys_get_temp_dir() . '/locator-' . bin2hex(random_bytes(8));
        self::makeDirectory($path, $directory === null ? 0700 : 0777);
        $this->directory = realpath($path);
        if ($directory === null) {
            register_shutdown_function(static fn (): bool => self::prune($path, []) && rmdir($path));
        }
    }

    /** Brings the copy of a file or directory up to date, and gives its path. Null if there is no such resource. */
    public function of(string $uri): ?string
    {
        $uri = rtrim($uri, '/');
        $copy = $this->directory . '/' . rawurldecode(rtrim(preg_replace('~:/*~', '/', $uri, 1), '/'));
        $winner = $this->locator->findResourceVariants(str_ends_with($uri, ':') ? "$uri/" : $uri)[0] ?? null;
        $isFile = $winner !== null && is_file($winner);
        $files = $isFile ? ['' => $winner] : $this->filesBelow($uri);
        if ($winner === null && $files === []) {
            return null;
        }
        $isFile || self::makeDirectory($copy);
        self::prune($copy, $files);
        foreach ($files as $rest => $file) {
            self::makeDirectory(dirname($copy . $rest));
            if (!is_file($copy . $rest) || file_get_contents($copy . $rest) !== file_get_contents($file)) {
                copy($file, $copy . $rest) || throw new RuntimeException("Cannot copy $file to $copy$rest.");
            }
        }

        return $copy;
    }

    /** The URI that a path in the copy stands for. */
    public function uriOf(string $path): ?string
    {
        if (!str_starts_with($path, "$this->directory/")) {
            return null;
        }
        [$scheme, $rest] = explode('/', substr($path, strlen($this->directory) + 1), 2) + [1 => ''];

        return Name::toUri("/$rest", $scheme);
    }

    /** @return array<string, string> The rest of each path, with its leading slash => the winning file. */
    private function filesBelow(string $uri): array
    {
        $files = [];
        if ($this->locator instanceof ResourceLocator) {
            $depth = count(self::segments($uri));
            foreach ($this->locator->glob(rtrim($uri, '/') . '/**') as $found => $path) {
                $files['/' . rawurldecode(implode('/', array_slice(self::segments($found), $depth)))] = $path;
            }
        } else {
            foreach ($this->locator->findResourceVariants(rtrim($uri, '/') . '/') as $directory) {
                foreach (self::entries($directory, FilesystemIterator::FOLLOW_SYMLINKS) as $path => $_) {
                    $files[substr($path, strlen($directory))] ??= $path;
                }
            }
        }

        return array_filter($files, fn (string $path): bool => is_file($path) && $this->uriOf($path) === null);
    }

    /** @return list<string> */
    private static function segments(string $uri): array
    {
        return preg_split('~/+~', explode(':', $uri, 2)[1], -1, PREG_SPLIT_NO_EMPTY);
    }

    /** @param array<string, string> $kept */
    private static function prune(string $copy, array $kept): bool
    {
        foreach (self::entries($copy) as $path => $entry) {
            if (!isset($kept[substr($path, strlen($copy))])) {
                // A directory that still holds something stays.
                $entry->isDir() && !$entry->isLink() ? @rmdir($path) : @unlink($path);
            }
        }

        return true;
    }

    /** @return iterable<string, SplFileInfo> Each before the directory that holds it. */
    private static function entries(string $directory, int $flags = 0): iterable
    {
        return is_dir($directory) ? new RecursiveIteratorIterator(
            new RecursiveDirectoryIterator($directory, $flags | FilesystemIterator::SKIP_DOTS),
            RecursiveIteratorIterator::CHILD_FIRST,
        ) : [];
    }

    private static function makeDirectory(string $path, int $mode = 0777): void
    {
        if (!is_dir($path) && !@mkdir($path, $mode, true) && !is_dir($path)) {
            throw new RuntimeException("Cannot make the directory $path for a merged copy of resources.");
        }
    }
}
