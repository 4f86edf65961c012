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

    /** Whether PHP's file functions hand the name to a stream wrapper. */
    public static function isStreamUrl(string $name): bool
    {
        return in_array(strtolower((string) strstr($name, '://', true)), stream_get_wrappers(), true);
    }

    /** The same for each way of writing one URI. It is decoded, so it is only for comparing. */
    public static function spelling(string $uri): string
    {
        return self::scheme($uri) . ':' . preg_replace('~^[^:]*:/*|/+~', '/', rawurldecode($uri));
    }

    /** A name without a scheme is a file's name, so nothing in it is decoded. Its `..` cannot leave the root. */
    public static function toUri(string $name, string $defaultScheme): string
    {
        $scheme = self::scheme($name);
        if ($scheme !== null) {
            // `view://a.txt` and `view:` are no URIs, but it is plain what they mean.
            return $scheme === 'file' ? $name : preg_replace('~^([^:]+:)(//|$)~', '$1/', $name);
        }
        $path = str_replace('%2F', '/', rawurlencode(self::withoutDots($name)));

        return "$defaultScheme:/" . ltrim($path, '/');
    }

    /** A path without repeated slashes, and without any `.` or `..` but for a `..` that leads out of it. */
    public static function withoutDots(string $path): string
    {
        $segments = [];
        foreach (array_diff(explode('/', $path), ['', '.']) as $segment) {
            if ($segment === '..' && $segments !== [] && end($segments) !== '..') {
                array_pop($segments);
            } else {
                $segments[] = $segment;
            }
        }
        $inner = implode('/', str_ends_with($path, '/') ? [...$segments, ''] : $segments);

        return str_starts_with($path, '/') ? "/$inner" : $inner;
    }
}
