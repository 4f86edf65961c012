<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/** A command that has run to its end. */
final class Process
{
    public const ROOT = __DIR__ . '/../..';

    /** @var array<string, string> */
    private static array $added = [];
    /** @var list<string> */
    private static array $launcher = [];

    private function __construct(
        public readonly string $command,
        public readonly int $status,
        public readonly string $out,
        public readonly string $err,
        public readonly float $seconds,
    ) {
    }

    /**
     * @param list<string> $command
     * @param array<string, string> $environment Added to this process's own.
     */
    public static function run(array $command, ?string $directory = null, array $environment = []): self
    {
        [$out, $err, $start] = [tmpfile(), tmpfile(), hrtime(true)];
        $streams = [['file', '/dev/null', 'r'], $out, $err];
        $status = proc_close(self::start($command, $streams, $directory, $environment));
        $seconds = (hrtime(true) - $start) / 1e9;
        $read = static fn (mixed $file): string => rewind($file) ? stream_get_contents($file) : '';

        return new self(implode(' ', $command), $status, $read($out), $read($err), $seconds);
    }

    /**
     * @param list<string> $command
     * @param array<int, mixed> $streams
     * @param array<string, string> $environment
     * @return resource
     */
    public static function start(
        array $command,
        array $streams,
        ?string $directory = null,
        array $environment = [],
    ): mixed {
        $environment += self::$added + getenv();

        return proc_open([...self::$launcher, ...$command], $streams, $pipes, $directory, $environment);
    }

    /**
     * @param list<string> $arguments
     * @param array<string, string|int> $ini
     */
    public static function php(array $arguments, array $ini = [], ?string $directory = null): self
    {
        return self::run([PHP_BINARY, ...self::flags($ini), ...$arguments], $directory);
    }

    public static function locator(string $directory, string ...$arguments): self
    {
        return self::php([self::ROOT . '/companion/bin/locator', ...$arguments], [], $directory);
    }

    public static function composer(string $directory, string ...$arguments): self
    {
        return self::run(self::composerCommand(...$arguments), $directory);
    }

    /** @return list<string> */
    public static function composerCommand(string ...$arguments): array
    {
        $php = getenv('COMPOSER_PHP') ?: PHP_BINARY;
        $settings = $php === PHP_BINARY
            ? ['PHPRC=' . self::setting('LOCATOR_BARE_INI')]
            : ['-uPHPRC', '-uPHP_INI_SCAN_DIR'];
        // Otherwise most of a run goes to compiling Composer, and to finding the terminal's size and a version.
        $settings = [...$settings, 'COLUMNS=80', 'LINES=25', 'COMPOSER_ROOT_VERSION=1.0.0'];
        $cache = ['opcache.file_cache' => self::setting('COMPOSER_HOME'), 'opcache.file_cache_only' => 1];
        // Composer includes the maps that it has just written, so those must stay out of the cache.
        $cache += ['opcache.enable_cli' => 1, 'opcache.file_update_protection' => 2];
        $command = [$php, ...self::flags($cache), exec('command -v composer')];

        return ['env', ...$settings, ...$command, '--no-interaction', ...$arguments];
    }

    /**
     * Runs some work whose commands all get these variables.
     *
     * @param array<string, string> $environment
     */
    public static function with(array $environment, callable $work): mixed
    {
        [$before, self::$added] = [self::$added, $environment + self::$added];
        try {
            return $work();
        } finally {
            self::$added = $before;
        }
    }

    /** Runs some work whose commands heed file modes, even as root. */
    public static function unprivileged(callable $work): mixed
    {
        self::$launcher = posix_geteuid() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
        try {
            return $work();
        } finally {
            self::$launcher = [];
        }
    }

    /**
     * @param array<string, string|int|list<string>> $ini A list gives a setting several times, in that order.
     * @return list<string>
     */
    public static function flags(array $ini): array
    {
        $flags = static fn (string $name): array => preg_replace('~^~', "-d$name=", (array) $ini[$name]);

        return array_merge(...array_map($flags, array_keys($ini)));
    }

    /**
     * The flags for a PHP with these settings, with the extension or without it.
     *
     * @param array<string, string|int> $ini
     * @return list<string>
     */
    public static function configuration(array $ini, bool $hasExtension): array
    {
        // This setting takes time for each file and each page in use, and only an extension could write to those.
        if (!$hasExtension && !isset($ini['extension'])) {
            unset($ini['opcache.protect_memory']);
        } elseif (isset($ini['opcache.protect_memory'])) {
            $ini += ['opcache.memory_consumption' => 64, 'opcache.interned_strings_buffer' => 4];
            $ini += ['opcache.max_accelerated_files' => 3000];
        }

        return ['-c', self::setting($hasExtension ? 'PHPRC' : 'LOCATOR_BARE_INI'), ...self::flags($ini)];
    }

    public static function setting(string $name): string
    {
        return getenv($name) ?: throw new RuntimeException("$name is not set: run this through tools/with-extension");
    }

    /** Standard output, of a command that must have succeeded. */
    public function ok(): string
    {
        if ($this->status !== 0) {
            throw new RuntimeException("$this->command ended with $this->status:\n$this->out$this->err");
        }

        return $this->out;
    }

    /** Standard error without the progress lines that the `locator` command writes whenever the machine is slow. */
    public function remarks(): string
    {
        $progress = '~^((Reading file|Loading class|Trying order) \d+ of \d+|Found \d+ resources)\n~m';

        return preg_replace($progress, '', $this->err);
    }

    /** @return array<mixed> */
    public function json(): array
    {
        return json_decode($this->out, true)
            ?? throw new RuntimeException("No JSON from $this->command:\n$this->out$this->err");
    }
}
