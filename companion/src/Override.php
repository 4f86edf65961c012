<?php

declare(strict_types=1);

namespace Locator\Companion;

use Locator\ResourceLocator;

/**
 * Finds the file beneath a template that extends its own name. The compiled template knows itself by a mark, which
 * holds under every theme, and also when the release moves.
 *
 * @internal
 */
final class Override
{
    public static function isInATheme(string $path, object $locator): bool
    {
        foreach ($locator instanceof ResourceLocator ? $locator->getThemes() : [] as ['path' => $theme]) {
            $real = Project::real("$theme/view");
            if (Project::relative($path, $theme) ?? Project::relative(Project::real($path), $real)) {
                return true;
            }
        }

        return false;
    }

    public static function mark(string $path, string $project): string
    {
        return hash('xxh64', Project::identify($path, $project));
    }

    /**
     * @param list<string> $variants
     * @return string|false|null The one after the marked one, false if that is the last, or null if none has the mark.
     */
    public static function beneath(string $mark, array $variants, string $project): string|false|null
    {
        $marks = array_map(static fn (string $path): string => self::mark($path, $project), $variants);
        // One file may be a variant twice, by way of a link.
        $places = array_keys($marks, $mark, true);

        return $places === [] ? null : $variants[max($places) + 1] ?? false;
    }
}
