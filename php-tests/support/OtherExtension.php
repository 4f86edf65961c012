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
        return ['zend_extension' => self::pathFrom('fetch-extension', 'xdebug'), 'xdebug.mode' => $mode];
    }

    /** @return array<string, string> */
    public static function pcov(): array
    {
        return ['extension' => self::pathFrom('fetch-extension', 'pcov'), 'pcov.enabled' => '1'];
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

    private static function pathFrom(string $tool, string ...$arguments): string
    {
        return trim(Process::run([Process::ROOT . "/tools/$tool", ...$arguments])->ok());
    }
}
