<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Closure;
use FilesystemIterator;
use SplFileInfo;
use UnexpectedValueException;

/** Random calls of PHP's file functions. Each is drawn once, and can then be made on any number of directories. */
final class FileOperations
{
    private const SIZES = [0, 1, 7, 100, 4096, 8191, 8192, 8193, 20_000, 70_000];

    /** @return array<string, Closure(string, string): mixed> Each takes two paths, of which most use the first. */
    public static function onPaths(): array
    {
        [$text, $time, $isRecursive] = [self::text(), mt_rand(1000, 2000), (bool) mt_rand(0, 1)];
        $flags = self::pick([0, FILE_APPEND, LOCK_EX, FILE_APPEND | LOCK_EX]);
        [$offset, $length] = [self::pick([0, 0, 5, 9000]), self::pick([null, self::size()])];
        [$own, $id] = [self::pick(['chown', 'chgrp', 'lchown', 'lchgrp']), self::pick([posix_geteuid(), 1, 2])];
        $kept = ['mode' => 1, 'size' => 1, 'uid' => 1];

        return [
            'put' => static fn (string $path): mixed => file_put_contents($path, $text, $flags),
            'get' => static fn (string $path): mixed => file_get_contents($path, false, null, $offset, $length),
            'copy' => copy(...),
            'mkdir' => static fn (string $path): bool => mkdir($path, 0755, $isRecursive),
            'rmdir' => static fn (string $path): bool => rmdir($path),
            'rename' => rename(...),
            'unlink' => static fn (string $path): bool => unlink($path),
            'touch' => static fn (string $path): mixed => touch($path, $time) ? self::fresh('filemtime', $path) : false,
            'scandir' => static fn (string $path): mixed => scandir($path),
            'stat' => static fn (string $path): mixed
                => is_file($path) ? array_intersect_key(stat($path), $kept) : false,
            'kind' => static fn (string $path): mixed => self::kind($path),
            'access' => static fn (string $path): mixed => self::access($path),
            'file' => static fn (string $path): mixed => is_dir($path) ? false : file($path),
            'hash' => static fn (string $path): mixed => is_dir($path) ? false : [md5_file($path), filesize($path)],
            // PHP reads a plain file in another way after this, so the stream is closed at once.
            'fsync' => static fn (string $path): bool => ($file = fopen($path, 'c')) && fsync($file) && fclose($file),
            'iterate' => static fn (string $path): mixed => self::iterate($path),
            'owner' => static fn (string $path): mixed => $own($path, $id) ? self::owners($path) : false,
        ];
    }

    /** @return array<string, Closure(resource): mixed> */
    public static function onStreams(): array
    {
        [$text, $size, $offset] = [self::text(), self::size(), mt_rand(-9000, 30_000)];
        [$whence, $lock] = [self::pick([SEEK_SET, SEEK_CUR, SEEK_END]), self::pick([LOCK_SH, LOCK_EX, LOCK_UN])];

        return [
            'fread' => static fn (mixed $stream): mixed => fread($stream, $size + 1),
            'fgets' => static fn (mixed $stream): mixed => fgets($stream),
            'contents' => static fn (mixed $stream): mixed => stream_get_contents($stream, $size),
            'fwrite' => static fn (mixed $stream): mixed => fwrite($stream, $text),
            'fseek' => static fn (mixed $stream): mixed => fseek($stream, $offset, $whence) === 0,
            'ftruncate' => static fn (mixed $stream): bool => ftruncate($stream, $size),
            'fgetc' => static fn (mixed $stream): mixed => fgetc($stream),
            'line' => static fn (mixed $stream): mixed => stream_get_line($stream, $size + 1, "\n"),
            'rewind' => static fn (mixed $stream): bool => rewind($stream),
            'fflush' => static fn (mixed $stream): bool => fflush($stream),
            'fstat' => static fn (mixed $stream): mixed => fstat($stream)['mode'] & 0040000 ?: fstat($stream)['size'],
            'flock' => static fn (mixed $stream): bool => flock($stream, $lock | LOCK_NB),
        ];
    }

    public static function mode(): string
    {
        return 'rrwaxc'[mt_rand(0, 5)] . self::pick(['', '+', 'b', 'b+', 't']);
    }

    /** @param list<mixed> $items */
    public static function pick(array $items): mixed
    {
        return $items[mt_rand(0, count($items) - 1)];
    }

    /** @return list<string> What a handle gives after a rewind, in order of name. */
    public static function names(mixed $directory): array
    {
        rewinddir($directory);
        for ($names = []; ($name = readdir($directory)) !== false;) {
            $names[] = $name;
        }
        sort($names, SORT_STRING);

        return $names;
    }

    private static function iterate(string $path): array|false
    {
        try {
            $flags = FilesystemIterator::KEY_AS_FILENAME | FilesystemIterator::SKIP_DOTS;
            $entries = iterator_to_array(new FilesystemIterator($path, $flags));
        } catch (UnexpectedValueException) {
            return false;
        }
        ksort($entries, SORT_STRING);

        return array_map(static fn (SplFileInfo $entry): array => [$entry->isLink(), $entry->isDir()], $entries);
    }

    private static function owners(string $path): array
    {
        clearstatcache();
        $owner = static fn (array|false $stat): array => array_intersect_key($stat ?: [], ['uid' => 1, 'gid' => 1]);

        return [$owner(@lstat($path)), $owner(@stat($path))];
    }

    private static function kind(string $path): array|false
    {
        $type = filetype($path);

        return $type ? [$type, is_link($path), is_dir($path), is_file($path), file_exists($path)] : false;
    }

    /** A stat() comes first, so that the checks meet PHP's cache of it. */
    private static function access(string $path): array|false
    {
        $info = new SplFileInfo($path);
        $checks = [is_file($path), is_readable($path), is_writable($path), is_executable($path)];
        $checks = [...$checks, $info->isFile(), $info->isReadable(), $info->isWritable(), $info->isExecutable()];

        return in_array(true, $checks, true) ? [...$checks, @fileperms($path)] : false;
    }

    private static function fresh(callable $read, string $path): mixed
    {
        clearstatcache();

        return $read($path);
    }

    private static function size(): int
    {
        return mt_rand(0, 40) === 0 ? mt_rand(1 << 20, 5 << 20) : self::pick(self::SIZES);
    }

    private static function text(): string
    {
        $line = str_repeat(chr(mt_rand(0, 255)), self::pick([3, 80, 9000])) . mt_rand() . "\n";
        $size = self::size();

        return substr(str_repeat($line, intdiv($size, strlen($line)) + 1), 0, $size);
    }
}
