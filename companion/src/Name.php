<?php

declare(strict_types=1);

namespace Locator\Companion;

/**
 * Reads the names that templates and configuration files use for one another.
 *
 * @internal
 */
final class Name
{
    /** The lower-case scheme of a name that is a URI. */
    public static function scheme(string $name): ?string
    {
        return preg_match('~^([a-z][a-z0-9+.-]*):~i', $name, $match) === 1 ? strtolower($match[1]) : null;
    }

    public static function toUri(string $name, string $defaultScheme): string
    {
        return self::scheme($name) === null ? $defaultScheme . ':/' . ltrim($name, '/') : $name;
    }
}
