<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Closure;
use Locator\ResourceLocator;
use UnexpectedValueException;

/**
 * A plain directory and a writable scheme that start out alike, and get the same random operations. Any difference in a
 * result, in whether PHP warned, or in the trees is an exception, unless docs/writing.md lists it.
 */
final class TwinDirectories
{
    private const NAMES = ['a', 'a', 'b', 'd', 'd', 'd', 'e'];
    private const ODD_NAMES = ['a#2', 'a?', '#', 'a b', 'a%20b', '50%', 'x"|*\\<>', "\t\xE9\n", '...', ' ', 'a:b'];
    private const LOWER = ['a' => 'lower a', 'a b' => 'lower a b', 'd/a' => 'lower d/a', 'd/d/b' => '', 'e/' => ''];
    private const READS = ['get', 'copy', 'scandir', 'stat', 'kind', 'access', 'file', 'hash', 'iterate'];
    private const URL = 'twin://';

    /** @var array<string, true> Each operation with each outcome that it has had. */
    public array $outcomes = [];
    private readonly string $plain;
    private readonly string $own;
    private readonly string $lower;
    /** @var array<int, array{resource, resource}> */
    private array $streams = [];
    /** @var list<resource> The top directory of each. */
    private array $directories = [];

    /** Without a lower root nothing is an overlay, so links may lead anywhere and directories have any mode. */
    public function __construct(private readonly int $seed, private readonly bool $hasLower)
    {
        mt_srand($seed);
        $files = $hasLower ? self::LOWER + ['d/big' => str_repeat("lower\n", 4000)] : [];
        $outside = ['outside/a' => 'outside a', 'outside/d/a' => 'outside d/a'];
        $this->lower = new Tree($files) . '/';
        $this->plain = new Tree(['root/' => ''] + $outside + self::below('root/', $files)) . '/root/';
        $this->own = new Tree(($hasLower ? [] : ['root/' => '']) + $outside) . '/root/';
        $locator = new ResourceLocator(null, $seed % 2 ? 60 : 0);
        if (!$hasLower) {
            array_map(self::addStock(...), [$this->plain, $this->own]);
            $locator->addPath('stock', '/', ["phar://{$this->own}stock.tar", "{$this->own}current/views"]);
        }
        $locator
            ->addWritablePath('real', '/in', $this->own)
            ->addPath('real', '/in', $this->lower)
            ->addAlias('twin', '/', 'real:/in/')
            ->registerStreamWrapper('twin');
    }

    public function run(int $steps): void
    {
        $before = self::snapshot($this->lower);
        for ($step = 1; $step <= $steps; $step++) {
            $what = match (mt_rand(0, 11)) {
                10 => $this->useDirectory(),
                11 => $this->hasLower ? $this->usePaths() : $this->changeStock(),
                0 => $this->link(),
                1, 2 => $this->open(),
                3, 4, 5 => $this->useStream(),
                default => $this->usePaths(),
            };
            $step % 5 === 0 && $this->compareTrees("step $step, $what");
        }
        $this->streams = $this->directories = [];
        $this->compareTrees('the end');
        $this->expect($before, self::snapshot($this->lower), 'the lower root');
        stream_wrapper_unregister('twin');
        exec('chmod -R u+rwx ' . escapeshellarg(dirname($this->plain)) . ' ' . escapeshellarg(dirname($this->own)));
    }

    private function usePaths(): string
    {
        [$path, $other] = [$this->path(), $this->path()];
        // A copy is always writable for its owner, and a directory that cannot be entered hides no lower one.
        $mode = FileOperations::pick($this->hasLower ? [0700, 0755, 0744] : [0700, 0755, 0755, 0555, 0444, 0300, 0]);
        $operations = FileOperations::onPaths() + ['chmod' => static fn (string $path): bool => chmod($path, $mode)];
        $name = FileOperations::pick(array_keys($operations));
        $what = "$name " . json_encode([$path, $other], JSON_INVALID_UTF8_SUBSTITUTE);
        if (in_array($name, self::READS, true) && $this->isDecoded($path)) {
            return $what;
        }
        $operation = $operations[$name];
        // It would wait for ever for a lock of our own.
        foreach ($name === 'put' ? array_merge(...$this->streams) : [] as $stream) {
            flock($stream, LOCK_UN);
        }
        $isRefused = in_array($name, ['unlink', 'rmdir', 'rename'], true) && $this->staysPut($path, $name === 'rename');
        $this->compare(
            $name,
            $what,
            fn (): mixed => $isRefused ? !trigger_error('No') : $operation($this->plain . $path, $this->plain . $other),
            static fn (): mixed => $operation(self::URL . $path, self::URL . $other),
        );
        $this->showLowerAgain();

        return $what;
    }

    private function open(): string
    {
        [$path, $mode, $slot] = [$this->path(), FileOperations::mode(), mt_rand(0, 2)];
        $what = "fopen $mode " . json_encode($path, JSON_INVALID_UTF8_SUBSTITUTE);
        $onlyReads = $mode[0] === 'r' && !str_contains($mode, '+');
        if ($onlyReads && $this->isDecoded($path)) {
            return $what;
        }
        $pair = [];
        $open = static function (string $file) use (&$pair, $mode): bool {
            return (bool) ($pair[] = fopen($file, $mode));
        };
        $this->compare('fopen', $what, fn () => $open($this->plain . $path), static fn () => $open(self::URL . $path));
        if ($pair[0]) {
            $this->streams[$slot] = $pair;
            $this->useStream($slot);
            // A reader of a lower file stays with that file when a copy is made.
            $onlyReads && !file_exists($this->own . $path) && array_splice($this->streams, 0);
        }

        return $what;
    }

    private function useStream(?int $slot = null): string
    {
        if ($this->streams === []) {
            return $this->open();
        }
        $operations = FileOperations::onStreams();
        $name = FileOperations::pick(array_keys($operations));
        $use = static fn (mixed $stream): Closure => static function () use ($operations, $name, $stream): mixed {
            $result = $operations[$name]($stream);

            return $result === false ? false : [$result, ftell($stream), feof($stream)];
        };
        $pair = $this->streams[$slot ?? FileOperations::pick(array_keys($this->streams))];
        $this->compare($name, "$name on " . stream_get_meta_data($pair[1])['uri'], $use($pair[0]), $use($pair[1]));

        return $name;
    }

    private function useDirectory(): string
    {
        $this->directories = $this->directories ?: [opendir($this->plain), opendir(self::URL)];
        $read = static fn (mixed $handle): Closure => static fn (): array => FileOperations::names($handle);
        $this->compare('readdir', 'a rewound directory', ...array_map($read, $this->directories));

        return 'readdir';
    }

    /** An archive and a link, each of which leads to a read-only root of another scheme. */
    private static function addStock(string $root): void
    {
        mkdir("$root../stock/views", 0755, true);
        symlink('../stock', "{$root}current");
        file_put_contents("{$root}stock.tar", str_repeat("\0", 1024));
    }

    /** The plain directory is left as it is, since each of these must be refused. */
    private function changeStock(): string
    {
        [$stock, $other] = [self::URL . FileOperations::pick(['stock.tar', 'current']), self::URL . 'a'];
        $changes = [
            'unlink' => static fn (): bool => unlink($stock),
            'rename' => static fn (): bool => rename($stock, self::URL . 'moved'),
            'replace' => static fn (): bool => rename($other, $stock),
            'write' => static fn (): mixed => file_put_contents($stock, 'changed', FILE_APPEND),
            'lchown' => static fn (): bool => lchown($stock, posix_geteuid()),
        ];
        $name = array_rand($changes);
        $this->compare('stock', "$name $stock", static fn (): bool => !trigger_error('No'), $changes[$name]);

        return "$name $stock";
    }

    /** PHP passes symlink() on to no wrapper, so the link is made in the writable root itself. */
    private function link(): string
    {
        $path = rtrim($this->path(), '/');
        $target = FileOperations::pick(['@/outside', '@/outside/a', '@/outside/none', '@/none/none']);
        $target = $this->hasLower || mt_rand(0, 1) ? $target : FileOperations::pick(['a', 'd', '.', 'd/a', 'none']);
        $link = static fn (string $root): bool => symlink(strtr($target, ['@' => dirname($root)]), $root . $path);
        if (!file_exists($this->lower . $path) && @$link($this->own)) {
            $link($this->plain);
            $this->outcomes['link done'] = true;
        }

        return "a link to $target";
    }

    /** A read of a name that does not exist tries it percent-decoded. */
    private function isDecoded(string $path): bool
    {
        $exists = fn (string $name): bool => file_exists($this->plain . $name) || is_link($this->plain . $name);

        return !$exists($path) && $exists(rawurldecode(rtrim($path, '/')));
    }

    /** What is only in a read-only root cannot be deleted or renamed, nor can a directory with content there. */
    private function staysPut(string $path, bool $isRenamed): bool
    {
        clearstatcache();
        [$own, $lower] = [$this->own . rtrim($path, '/'), $this->lower . $path];
        $isMerged = is_dir($own) && !is_link($own) && is_dir($lower) && count(scandir($lower)) > 2;

        return $this->hasLower && ((!file_exists($own) && !is_link($own)) || ($isRenamed && $isMerged));
    }

    /** Deleting or renaming takes the writable copy, so a lower one shows again. Directories merge. */
    private function showLowerAgain(string $directory = ''): void
    {
        clearstatcache();
        foreach (array_diff(scandir($this->lower . $directory), ['.', '..']) as $name) {
            [$lower, $plain] = [$this->lower . $directory . $name, $this->plain . $directory . $name];
            if (!file_exists($plain) && !is_link($plain)) {
                is_dir($lower) ? mkdir($plain) : copy($lower, $plain);
            }
            is_dir($lower) && is_dir($plain) && $this->showLowerAgain("$directory$name/");
        }
    }

    private function path(): string
    {
        $name = static fn (): string => FileOperations::pick(mt_rand(0, 4) ? self::NAMES : self::ODD_NAMES);
        $names = array_map($name, range(0, FileOperations::pick([0, 0, 0, 1, 1, 2])));

        return implode('/', $names) . (mt_rand(0, 19) ? '' : '/');
    }

    private function compare(string $name, string $what, Closure $onPlain, Closure $onScheme): void
    {
        [[$expected, $warning], [$actual, $ours]] = [self::observe($onPlain), self::observe($onScheme)];
        $this->expect([$expected, $warning !== null], [$actual, $ours !== null], "$what ($warning; $ours)");
        $this->outcomes[$name . ($expected === false ? ' failed' : ' done')] = true;
    }

    private function compareTrees(string $when): void
    {
        $this->expect(self::snapshot($this->plain), self::snapshot(self::URL), "the tree after $when");
        $outside = static fn (string $root): mixed => self::snapshot(dirname($root) . '/outside/');
        $this->expect($outside($this->plain), $outside($this->own), "what links lead to, after $when");
    }

    private function expect(mixed $expected, mixed $actual, string $what): void
    {
        if ($expected !== $actual) {
            $shown = static fn (mixed $value): string
                => substr(json_encode($value, JSON_INVALID_UTF8_SUBSTITUTE), 0, 900);
            throw new UnexpectedValueException("Seed $this->seed, $what:\n{$shown($expected)}\n{$shown($actual)}");
        }
    }

    /** @return array{mixed, ?string} The result, and the last warning. */
    private static function observe(Closure $operation): array
    {
        clearstatcache(true);
        $warning = null;
        set_error_handler(static function (int $level, string $message) use (&$warning): void {
            $warning = $message;
        });
        try {
            return [$operation(), $warning];
        } finally {
            restore_error_handler();
        }
    }

    private static function snapshot(string $directory): array|false
    {
        clearstatcache(true);
        $read = static fn (string $path): mixed => is_link($path) ? ['link', file_exists($path)] : [
            @fileperms($path),
            @fileowner($path),
            is_dir($path) ? self::snapshot("$path/") : @hash_file('crc32b', $path),
        ];
        $names = @scandir($directory);
        $entry = static fn (string $name): array => [$name, $read($directory . $name)];

        return $names === false ? false : array_map($entry, array_diff($names, ['.', '..']));
    }

    /**
     * @param array<string, string> $files
     * @return array<string, string>
     */
    private static function below(string $directory, array $files): array
    {
        return array_combine(preg_replace('~^~', $directory, array_keys($files)), $files);
    }
}
