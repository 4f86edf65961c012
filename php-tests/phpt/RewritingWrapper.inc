<?php

declare(strict_types=1);

namespace Locator\Tests;

use Closure;

// phpcs:disable PSR1.Methods.CamelCapsMethodName -- PHP names these methods.
final class RewritingWrapper
{
    private static Closure $rewrite;
    public mixed $context;
    private string $rest;

    public static function install(Closure $rewrite): void
    {
        self::$rewrite = $rewrite;
        stream_wrapper_unregister('file');
        stream_wrapper_register('file', self::class);
    }

    public function stream_open(string $path): bool
    {
        $content = self::natively(static fn (): ?string => is_file($path) ? file_get_contents($path) : null);
        $this->rest = $content === null ? '' : (self::$rewrite)($content);

        return $content !== null;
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

    /** @return array<int>|false */
    public function url_stat(string $path): array|false
    {
        return self::natively(static fn (): array|bool => file_exists($path) ? stat($path) : false);
    }

    private static function natively(Closure $action): mixed
    {
        stream_wrapper_restore('file');
        try {
            return $action();
        } finally {
            self::install(self::$rewrite);
        }
    }
}
