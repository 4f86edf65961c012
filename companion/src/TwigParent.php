<?php

declare(strict_types=1);

namespace Locator\Companion;

use Closure;
use Twig\Error\LoaderError;
use Twig\Source;

/**
 * Lets a template extend its own name. As the source is read, that name becomes `beneath(MARK) name`, where the mark
 * stands for the extending file. A loader then answers with the variant after that file.
 *
 * @internal
 */
final class TwigParent
{
    private const EXTENDS = '/(\{%[-~]?\s*extends\s*([\'"]))([^\'"]+)(?=\2\s*[-~]?%\})/';

    /** @param string $root Marks are made of paths within this directory, so that they hold when a release moves. */
    public function __construct(private readonly string $root)
    {
    }

    /** @return array{string, string|null} The name as the template has it, and the mark if there is one. */
    public static function split(string $name): array
    {
        return preg_match('~^beneath\((\w+)\) (.+)$~s', $name, $match) === 1 ? [$match[2], $match[1]] : [$name, null];
    }

    /** The name that rewrite() has put into a source. */
    public static function nameIn(Source $source): ?string
    {
        preg_match_all(self::EXTENDS, $source->getCode(), $names);

        return current(preg_grep('~^beneath\(~', $names[3])) ?: null;
    }

    /** @param Closure(string): list<string> $variants From a name to its files, the winner first. */
    public function rewrite(Source $source, Closure $variants): Source
    {
        $own = $this->markOf($source->getPath());
        // Most templates extend one of another name, for which nothing need be looked up.
        $names = [basename($source->getPath()), basename(rawurldecode($source->getName()))];
        $mark = fn (array $match): string => self::split($match[3])[1] === null
            && in_array(basename(rawurldecode($match[3])), $names, true)
            && in_array($own, array_map($this->markOf(...), $variants($match[3])), true)
            ? "$match[1]beneath($own) $match[3]"
            : $match[0];
        $code = preg_replace_callback(self::EXTENDS, $mark, $source->getCode()) ?? $source->getCode();

        return new Source($code, $source->getName(), $source->getPath());
    }

    /** @param list<string> $variants */
    public function after(string $mark, string $name, array $variants): string
    {
        // One file may be a variant twice, by way of a link.
        $places = array_keys(array_map($this->markOf(...), $variants), $mark, true);

        return $variants[$places === [] ? -1 : max($places) + 1]
            ?? throw new LoaderError("Template \"$name\" extends its own name, but it overrides nothing.");
    }

    private function markOf(string $path): string
    {
        [$path, $root] = [realpath($path) ?: $path, rtrim(realpath($this->root) ?: $this->root, '/') . '/'];

        return hash('xxh64', str_starts_with($path, $root) ? substr($path, strlen($root)) : $path);
    }
}
