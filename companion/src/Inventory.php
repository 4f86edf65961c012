<?php

declare(strict_types=1);

namespace Locator\Companion;

use Locator\ResourceLocator;

/**
 * Lists the files that URIs name, for the commands that compile or lint all templates.
 *
 * Each list maps a URI to its path, and has only the files whose names have one of the given endings. In place of an
 * ending there may be a pattern, as in Symfony's `file_name_pattern`.
 *
 * @internal
 */
final class Inventory
{
    /** These reach whole packages, with their fixtures and their templates for other frameworks. */
    private const PACKAGE_SCHEMES = ['composer', 'package', 'classpath'];

    /** @param list<string>|null $schemes Those to list; null is all. */
    public function __construct(private readonly ResourceLocator $locator, private readonly ?array $schemes = null)
    {
    }

    /** @param list<string>|null $schemes Of one theme's own files, without those of its parents. */
    public static function ofTheme(string $directory, ?array $schemes = null): self
    {
        return new self((new ResourceLocator())->addTheme('alone', $directory)->withTheme('alone'), $schemes);
    }

    /** @return array<array-key, string> Each file's name below the directory => its path. */
    public static function in(string $directory): array
    {
        $files = (new self((new ResourceLocator())->addPath('in', '/', $directory)))->below('in:/', ['']);

        return array_combine(array_map(rawurldecode(...), substr_replace(array_keys($files), '', 0, 4)), $files);
    }

    /**
     * What the application or a package has mapped on purpose.
     *
     * @return array<string, array<string, list<string>>> Scheme => prefix => directories or URIs.
     */
    public function declaredMappings(): array
    {
        return array_diff_key($this->mappings(), array_flip(self::PACKAGE_SCHEMES));
    }

    /**
     * @param list<string> $endings
     * @return array<string, string>
     */
    public function declared(array $endings): array
    {
        $files = [];
        foreach (array_keys($this->declaredMappings()) as $scheme) {
            $files += $this->below("$scheme:/", $endings);
        }

        return $files;
    }

    /**
     * @param list<string> $endings
     * @return array<string, string>
     */
    public function below(string $directoryUri, array $endings): array
    {
        $pattern = strtr(rtrim($directoryUri, '/'), ['{' => '%7B', '}' => '%7D']) . '/**';
        $isWanted = static fn (string $path): bool => self::hasEnding($path, $endings) && is_file($path);

        return array_filter($this->locator->glob($pattern), $isWanted);
    }

    /**
     * The URLs of the files below a directory, if that is a URL of the locator's.
     *
     * @param list<string> $endings
     * @return list<string>
     */
    public function atUrl(string $directory, array $endings): array
    {
        $scheme = Name::isStreamUrl($directory) ? Name::scheme($directory) : 'file';
        if ($scheme === 'file' || !$this->locator->hasScheme($scheme)) {
            return [];
        }
        $uri = rtrim(ResourceLocator::uriOf($directory), '/');
        $url = static fn (string $found): string => $directory . rawurldecode(substr($found, strlen($uri)));

        return array_map($url, array_keys($this->below($uri, $endings)));
    }

    /**
     * What `composer:`, `package:` and `classpath:` reach. There is nothing for an application that shows no sign of
     * using URIs, which would otherwise get every template of every package compiled.
     *
     * @param list<string> $endings
     * @return array<string, string>
     */
    public function inPackages(array $endings): array
    {
        return $this->declaredMappings() !== [] || $this->isAPackageSchemeNamed() ? $this->walkAll($endings) : [];
    }

    private function isAPackageSchemeNamed(): bool
    {
        $uri = '~\b(?:' . implode('|', self::PACKAGE_SCHEMES) . '):/~i';
        foreach ($this->walkAll(['.php', '.twig', '.yaml', '.yml', '.xml', '.json']) as $path) {
            $isOwn = str_starts_with((string) realpath($path), dirname(__DIR__) . '/');
            if (!$isOwn && is_readable($path) && preg_match($uri, file_get_contents($path)) === 1) {
                return true;
            }
        }

        return false;
    }

    /**
     * A path is listed once, under the first scheme that reaches it.
     *
     * @param list<string> $endings
     * @return array<string, string>
     */
    private function walkAll(array $endings): array
    {
        [$files, $seen, $mappings] = [[], [], $this->mappings()];
        foreach (self::PACKAGE_SCHEMES as $scheme) {
            foreach ($mappings[$scheme] ?? [] as $prefix => $roots) {
                $uri = rtrim(Name::toUri(rawurldecode($prefix), $scheme), '/');
                foreach (array_filter($roots, is_dir(...)) as $root) {
                    $files += iterator_to_array(self::walk($uri, $root, $endings, [], $seen));
                }
            }
        }

        return $files;
    }

    /**
     * A glob would not do: it reads `.git` and `node_modules`, and fails at a directory that belongs to another user.
     *
     * @param list<string> $endings
     * @param list<string> $above The real paths of the directories on the way here, which a link may lead back to.
     * @param array<string, true> $seen The directories that have been read.
     * @return iterable<string, string>
     */
    private static function walk(string $uri, string $directory, array $endings, array $above, array &$seen): iterable
    {
        $real = realpath($directory) ?: $directory;
        if (isset($seen[$directory]) || in_array($real, $above, true) || !is_readable($directory)) {
            return;
        }
        $seen[$directory] = true;
        foreach (preg_grep('~^\.|^node_modules$~', scandir($directory) ?: [], PREG_GREP_INVERT) as $name) {
            [$child, $path] = ["$uri/" . rawurlencode($name), "$directory/$name"];
            if (is_dir($path)) {
                yield from self::walk($child, $path, $endings, [...$above, $real], $seen);
            } elseif (self::hasEnding($name, $endings)) {
                yield $child => $path;
            }
        }
    }

    /** @return array<string, array<string, list<string>>> */
    private function mappings(): array
    {
        $mappings = $this->locator->getMappings();

        return $this->schemes === null ? $mappings : array_intersect_key($mappings, array_flip($this->schemes));
    }

    /** @param list<string> $endings */
    private static function hasEnding(string $name, array $endings): bool
    {
        $fits = static fn (string $ending): bool => match (true) {
            str_starts_with($ending, '/') => preg_match($ending, basename($name)) === 1,
            default => fnmatch(str_starts_with($ending, '.') || $ending === '' ? "*$ending" : $ending, basename($name)),
        };

        return array_filter($endings, $fits) !== [];
    }
}
