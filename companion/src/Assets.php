<?php

declare(strict_types=1);

namespace Locator\Companion;

use Closure;
use Exception;
use InvalidArgumentException;
use Locator\ResourceLocator;

/**
 * The themes' assets: where they are published, and their addresses. It lasts for one request.
 *
 * @internal
 */
final class Assets
{
    /** What stands for no theme, below `public/themes` and on the command line. */
    private const NONE = '_none';
    /** One segment of a path, which cannot be taken for `_none` or a hash, and which no web server runs as PHP. */
    private const HARMLESS = '~^(?![._-]|.*\.ph(p[st]?|t|tml?|ar)(?![a-z]))[^\0-\37\177/\\\\%?#:*"<>|]{1,200}$~iD';

    /** @var array<string, string> The directory of each theme that has been asked about. */
    private array $directories = [];

    public function __construct(private readonly Themes $themes, public readonly string $public)
    {
    }

    /** As Themes::asset(). */
    public function address(string $name): string
    {
        $locator = $this->themes->locator();
        [$path, $query, $fragment] = self::split($name);
        if (Name::scheme($name) === null && $path !== $name && $locator->hasResource(Name::toUri($name, 'asset'))) {
            // Without a scheme it is a file's name, and there is a file with that very name.
            [$path, $query, $fragment] = [$name, '', ''];
        }
        $uri = Name::toUri($path, 'asset');
        if (Name::scheme($uri) !== 'asset') {
            throw new InvalidArgumentException("\"$name\" is not under asset:, so it is not published.");
        }
        $source = $locator->findResource($uri);
        $file = substr(Name::spelling($uri), strlen('asset:/'));
        $version = $this->version($file);
        if (!is_file($source) || ($version === null && $this->themes->debug)) {
            throw new InvalidArgumentException("The asset \"$name\" is no file that may be published: $source.");
        }

        return $this->join($file, $query, $version ?? self::versionBeforePublishing($source), $fragment);
    }

    /**
     * For the framework's own `asset()`: the address of what a theme has in place of a path below the public directory.
     *
     * @param bool $isVersioned False for a bundler's files, which name one another without a query.
     */
    public function override(string $url, bool $isVersioned = true): ?string
    {
        [$path, $query, $fragment] = self::split($url);
        $file = ltrim(Name::withoutDots(rawurldecode($path)), '/');
        $source = str_starts_with($url, '//') || Name::scheme($url) !== null ? null : $this->source($file);
        if ($source === null) {
            return null;
        }
        $version = $this->version($file);
        if ($version === null && is_dir("$this->public/{$this->directory()}")) {
            // Publishing has left it out, so only the application's own address can be served.
            return null;
        }
        $version ??= self::versionBeforePublishing($source);

        return $this->join($file, $query, $isVersioned ? $version : null, $fragment);
    }

    /** The file that the selected theme or a parent has for a name below the public directory. */
    public function source(string $name): ?string
    {
        return array_values(array_filter($this->themes->files("asset/$name"), is_file(...)))[0] ?? null;
    }

    /**
     * The work of `locator:publish`. One theme's failure does not stop the others.
     *
     * @param list<string> $names None for all.
     * @param Closure(string, bool): void $say Takes a line, and whether it is an error.
     */
    public function publish(array $names, bool $copy, Closure $say): bool
    {
        Extension::assertLoadedFor('Publishing');
        $hasFailed = false;
        foreach ($names ?: [self::NONE, ...array_keys(iterator_to_array($this->themes->all()))] as $name) {
            $isNone = $name === self::NONE && !isset($this->themes->locatorOf(null)->getThemes()[$name]);
            $theme = $isNone ? null : "$name";
            try {
                $directory = self::directoryOf($theme);
                $count = $this->themes->locatorOf($theme)->publish('asset:/', "$this->public/$directory", $copy);
                $say("$name: published $count " . ($count === 1 ? 'file' : 'files') . " in $directory", false);
            } catch (Exception $cause) {
                $say("$name: {$cause->getMessage()}", $hasFailed = true);
            }
        }

        return !$hasFailed;
    }

    private function version(string $file): ?string
    {
        return ResourceLocator::publishedVersion("$this->public/{$this->directory()}", $file);
    }

    /** That of the selected theme. In debug mode it is brought up to date, once in each request. */
    private function directory(): string
    {
        $theme = $this->themes->current();
        if (!isset($this->directories[$theme ?? ''])) {
            $directory = self::directoryOf($theme);
            // Version 0.4 gave a hash to any name with a dot, and a deployment may still publish there.
            $former = 'themes/_' . hash('xxh64', $theme ?? '');
            if ($this->themes->debug) {
                $this->themes->locator()->refreshPublished('asset:/', "$this->public/$directory");
            } elseif (!is_dir("$this->public/$directory") && is_dir("$this->public/$former")) {
                $directory = $former;
            }
            $this->directories[$theme ?? ''] = $directory;
        }

        return $this->directories[$theme ?? ''];
    }

    private static function directoryOf(?string $theme): string
    {
        return 'themes/' . match (true) {
            $theme === null => self::NONE,
            preg_match(self::HARMLESS, $theme) === 1 => $theme,
            default => '_' . hash('xxh64', $theme),
        };
    }

    private static function versionBeforePublishing(string $source): string
    {
        return hash('xxh64', (int) filemtime($source) . ' ' . (int) filesize($source));
    }

    /** @return array{string, string, string} The path, the query without its sign, and the fragment with its own. */
    private static function split(string $url): array
    {
        $path = substr($url, 0, strcspn($url, '?#'));
        $fragment = (string) strstr($url, '#');

        return [$path, substr($url, strlen($path) + 1, max(0, strcspn($url, '#') - strlen($path) - 1)), $fragment];
    }

    private function join(string $file, string $query, ?string $version, string $fragment): string
    {
        $query = trim($version === null ? $query : "$query&v=$version", '&');
        $path = str_replace('%2F', '/', rawurlencode("{$this->directory()}/$file"));

        return $path . ($query === '' ? '' : "?$query") . $fragment;
    }
}
