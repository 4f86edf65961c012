<?php

declare(strict_types=1);

namespace Locator\Companion;

/**
 * Selects a theme by the setting `hosts`.
 *
 * @internal
 */
final class Hosts
{
    /** @param array<array-key, string|null> $hosts Names and patterns, with their themes. */
    public function __construct(private readonly Themes $themes, private readonly array $hosts)
    {
    }

    /** An exact name wins, and then the longest pattern. For any other host nothing changes. */
    public function select(string $host): void
    {
        $best = null;
        $bestRank = -1;
        $host = self::plain($host);
        foreach ($this->hosts as $key => $_) {
            $name = self::plain("$key");
            $rank = $name === $host ? PHP_INT_MAX : strlen($name);
            if ($rank > $bestRank && ($name === $host || (str_contains($name, '*') && fnmatch($name, $host)))) {
                $best = $key;
                $bestRank = $rank;
            }
        }
        if ($best !== null) {
            $this->themes->select($this->hosts[$best]);
        }
    }

    private static function plain(string $host): string
    {
        return rtrim(strtolower(preg_replace('~:\d+$~', '', $host) ?? $host), '.');
    }
}
