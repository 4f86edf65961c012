<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Throwable;

abstract class TestCase extends \PHPUnit\Framework\TestCase
{
    /** On any other version binding must step aside. */
    protected static function phpBinds(): bool
    {
        return in_array(PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION, ['8.2', '8.3', '8.4', '8.5', '8.6'], true);
    }

    /** @return list<array{int}> For a data provider. LOCATOR_SEEDS asks for another number of them. */
    protected static function firstSeeds(int $count): array
    {
        return array_chunk(range(0, (int) (getenv('LOCATOR_SEEDS') ?: $count) - 1), 1);
    }

    /**
     * @param class-string<Throwable> $class
     * @param string|list<string> $parts What the message must contain.
     */
    protected static function assertThrows(string $class, string|array $parts, callable $action): void
    {
        try {
            $result = $action();
        } catch (Throwable $thrown) {
            self::assertInstanceOf($class, $thrown, $thrown->getMessage());
            self::assertContainsAll($parts, $thrown->getMessage());
            return;
        }
        self::fail("No $class was thrown; the result is " . print_r($result, true));
    }

    /** @param string|list<string> $parts */
    protected static function assertContainsAll(string|array $parts, string $text): void
    {
        foreach ((array) $parts as $part) {
            self::assertStringContainsString($part, $text);
        }
    }

    /** After a signal, the tidying takes a moment longer than the command. */
    protected static function assertNothingLeft(Tree $temporary, string $command = 'no such command'): void
    {
        $pgrep = ['pgrep', '-af', "$temporary|^$command"];
        $left = static fn (): array => [glob("$temporary/*"), Process::run($pgrep)->out];
        for ($tries = 0; $left() !== [[], ''] && $tries < 200; $tries++) {
            usleep(25_000);
        }
        self::assertSame([[], ''], $left());
    }

    /**
     * The file system calls that some PHP code makes between its two `mark()`s, and that name a path under $directory.
     *
     * @return list<string>
     */
    protected static function callsOf(string $code, string $directory): array
    {
        $work = new Tree(['run.php' => "<?php function mark() { file_exists('/mark'); } $code"]);
        Process::run(['strace', '-e', 'trace=%file', '-o', "$work/calls", PHP_BINARY, "$work/run.php"])->ok();
        $sections = preg_split('~^.*"/mark".*\n~m', file_get_contents("$work/calls"));
        self::assertCount(3, $sections);

        return array_values(preg_grep('~"' . preg_quote($directory) . '~', explode("\n", $sections[1])));
    }
}
