<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A monotonic clock that a test can put forward for the processes that it starts. clock.c has the details. */
final class Clock
{
    private static string $library;
    private readonly string $file;
    private int $seconds = 0;

    public function __construct()
    {
        $this->file = new Tree() . '/clock';
        $this->advance(0);
    }

    public static function library(): string
    {
        $build = static fn (): array => [Process::ROOT . '/tools/build-tracer', new Tree() . '', __DIR__ . '/clock.c'];

        return self::$library ??= trim(Process::run($build())->ok());
    }

    /** @return list<string> What to put before a command. */
    public function launcher(): array
    {
        return ['env', 'LD_PRELOAD=' . self::library(), "LOCATOR_CLOCK=$this->file"];
    }

    public function advance(int $seconds): void
    {
        fwrite(fopen($this->file, 'c'), pack('q', $this->seconds += $seconds));
    }
}
