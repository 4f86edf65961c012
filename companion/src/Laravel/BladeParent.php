<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\ResourceLocator;

/**
 * The parent of a view that may extend its own name. Blade compiles `@extends` and `@include` to the same call, so the
 * name is replaced by one of these as the view is compiled.
 *
 * @internal
 */
final class BladeParent
{
    private const EXTENDS = '/(?<![@\w])(@extends[ \t]*\(\s*)([\'"])([^\'"\\\\$]+)\2(?=\s*[,)])/';

    /** @param string $child The extending file. It is relative if it lies in the project. */
    public function __construct(public readonly string $name, public readonly string $child)
    {
    }

    /** Only a URI, or a name in a theme, is replaced. So any other view is compiled as without the companion. */
    public static function rewrite(string $code, string $path, Application $app): string
    {
        if (!Extension::isLoaded() || $path === '' || !$app->make('view') instanceof ViewFactory) {
            return $code;
        }
        $replace = static function (array $match) use ($path, $app): string {
            if (!self::mayBe($match[3], $path) || !(str_contains($match[3], ':/') || self::isInATheme($path, $app))) {
                return $match[0];
            }
            [$real, $base] = [realpath($path) ?: $path, realpath($app->basePath()) . '/'];
            $child = str_starts_with($real, $base) ? substr($real, strlen($base)) : $real;

            // Blade counts the brackets, even those in a string.
            return sprintf("%snew \\%s('%s', '%s')", $match[1], self::class, $match[3], rawurlencode($child));
        };

        return preg_replace_callback(self::EXTENDS, $replace, $code) ?? $code;
    }

    /** Whether the view in this file seems to extend its own name. */
    public static function isNeededBy(string $path): bool
    {
        preg_match_all(self::EXTENDS, file_get_contents($path), $names);

        return array_filter($names[3], static fn (string $name): bool => self::mayBe($name, $path)) !== [];
    }

    /**
     * The file after the child; the first if the child is none of them; null if the child is the last.
     *
     * @param non-empty-list<string> $variants
     */
    public function among(array $variants, string $base): ?string
    {
        $real = static fn (string $path): string => realpath($path) ?: $path;
        $child = rawurldecode($this->child);
        $child = $real(str_starts_with($child, '/') || Name::scheme($child) !== null ? $child : "$base/$child");
        $places = array_keys(array_map($real, $variants), $child, true);

        return $variants[$places === [] ? 0 : max($places) + 1] ?? null;
    }

    private static function mayBe(string $name, string $path): bool
    {
        return str_contains(rawurldecode($name), (string) strstr(basename($path), '.', true));
    }

    private static function isInATheme(string $path, Application $app): bool
    {
        $holds = static fn (array $theme): bool => str_starts_with($path, "$theme[path]/")
            || str_starts_with((string) realpath($path), realpath($theme['path']) . '/view/');

        return array_filter($app->make(ResourceLocator::class)->getThemes(), $holds) !== [];
    }
}
