<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;

/** One way to run the real application. Composer's own modes run without the extension loaded. */
final class Contender
{
    public const INSTALLED = 'Composer as installed';
    public const AUTHORITATIVE = 'Composer `-a`';
    public const OURS = 'locator, as installed';
    public const OURS_AUTHORITATIVE = 'locator, on `-a`';
    public const OURS_PRELOADING = 'locator, as installed, `locator.auto_preload=1`';
    public const UNBOUND = 'locator, on `-a`, `locator.bind=0`';
    public const BASELINES = [self::INSTALLED, self::AUTHORITATIVE];

    /** @param array<string, string|int> $ini */
    public function __construct(
        public readonly string $mode,
        public readonly bool $hasExtension = false,
        public readonly array $ini = [],
    ) {
    }

    /** @return array<string, self> Those named, or else all that declare no class before it is asked for. */
    public static function all(string ...$names): array
    {
        $all = [
            self::INSTALLED => new self('inst'),
            'Composer, `enable_file_override`' => new self('inst', false, ['opcache.enable_file_override' => 1]),
            'Composer `--apcu`' => new self('apcu'),
            'Composer `-o`' => new self('opti'),
            self::AUTHORITATIVE => new self('auth'),
            self::OURS => new self('inst', true, ['locator.composer' => 1]),
            self::OURS_AUTHORITATIVE => new self('auth', true, ['locator.composer' => 1]),
            self::OURS_PRELOADING => new self('inst', true, ['locator.composer' => 1, 'locator.auto_preload' => 1]),
            self::UNBOUND => new self('auth', true, ['locator.composer' => 1, 'locator.bind' => 0]),
        ];

        return $names === []
            ? array_diff_key($all, [self::OURS_PRELOADING => true])
            : array_intersect_key($all, array_flip($names));
    }

    /** @return array<string, self> As installed and on `-a`, without the extension and with. */
    public static function pairs(): array
    {
        return self::all(self::INSTALLED, self::AUTHORITATIVE, self::OURS, self::OURS_AUTHORITATIVE);
    }

    public function app(): string
    {
        return RealApp::in($this->mode);
    }

    /**
     * @param array<string, string|int> $ini
     * @return list<string>
     */
    public function command(string $binary, array $ini = []): array
    {
        return [Process::setting($binary), ...Process::configuration($ini + $this->settings(), $this->hasExtension)];
    }

    /** @param array<string, string|int> $ini */
    public function with(array $ini): self
    {
        return new self($this->mode, $this->hasExtension, $ini + $this->ini);
    }

    /** @param list<string> $tool As for Fpm. */
    public function fpm(array $tool = []): Fpm
    {
        return new Fpm($this->settings(), 1, $this->hasExtension, tool: $tool);
    }

    /** @return array<string, string|int> */
    private function settings(): array
    {
        return $this->ini + ['opcache.validate_timestamps' => 0];
    }
}
