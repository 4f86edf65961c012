<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** The settings that load another extension beside ours. */
final class OtherExtension
{
    private static string $neighbour;

    /**
     * The tests' own extension, whose source describes the arguments.
     *
     * @return array<string, string>
     */
    public static function neighbour(string $hooks, string $when = 'startup'): array
    {
        self::$neighbour ??= self::pathFrom('build-tracer', (new Tree())->path, __DIR__ . '/neighbour.c');

        return ['extension' => self::$neighbour, 'neighbour.hooks' => $hooks, 'neighbour.when' => $when];
    }

    /** @return array<string, string> */
    public static function xdebug(string $mode): array
    {
        return ['zend_extension' => self::fetched('xdebug'), 'xdebug.mode' => $mode];
    }

    /** @return array<string, string> */
    public static function pcov(): array
    {
        return ['extension' => self::fetched('pcov'), 'pcov.enabled' => '1'];
    }

    /** @return array<string, array<string, string>> Those that the generated tests run on besides a bare PHP. */
    public static function stacks(): array
    {
        return [
            'an observer' => self::neighbour('files,calls,symbols'),
            'a hook on autoloading' => self::neighbour('autoload'),
            'a file cache' => ['opcache.file_cache' => 'TEMP'],
        ];
    }

    /** Data providers ask for this whatever the filter. Where Debian lacks it, only the tests that load it may fail. */
    private static function fetched(string $name): string
    {
        $run = Process::run([Process::ROOT . '/tools/fetch-extension', $name]);

        return $run->status === 0 ? trim($run->out) : "/cannot-be-fetched/$name.so";
    }

    private static function pathFrom(string $tool, string ...$arguments): string
    {
        return trim(Process::run([Process::ROOT . "/tools/$tool", ...$arguments])->ok());
    }
}
