<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Closure;

// phpcs:disable PSR1.Methods.CamelCapsMethodName -- PHP names these methods.
/** `mem://`, to which each spelling of a path is another file. */
final class MemoryWrapper
{
    /** @var array<string, string> */
    public static array $files = [];
    /** Hears the name of each method that is called with a path, and that path. */
    public static ?Closure $listener = null;
    public mixed $context;
    private string $rest;

    public static function install(): void
    {
        stream_wrapper_register('mem', self::class);
    }

    /** @return array<string, int>|false */
    public function url_stat(string $path): array|false
    {
        self::$listener?->__invoke('url_stat', $path);

        return isset(self::$files[$path]) ? ['size' => strlen(self::$files[$path])] : false;
    }

    public function stream_open(string $path): bool
    {
        self::$listener?->__invoke('stream_open', $path);
        $this->rest = self::$files[$path] ?? '';

        return isset(self::$files[$path]);
    }

    public function stream_read(int $length): string
    {
        [$chunk, $this->rest] = [substr($this->rest, 0, $length), substr($this->rest, $length)];

        return $chunk;
    }

    public function stream_eof(): bool
    {
        return $this->rest === '';
    }

    /** @return array<string, int> */
    public function stream_stat(): array
    {
        return [];
    }

    public function stream_set_option(): bool
    {
        return false;
    }
}
