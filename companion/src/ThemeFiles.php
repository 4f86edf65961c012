<?php

declare(strict_types=1);

namespace Locator\Companion;

use Closure;
use Locator\ResourceLocator;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;

/**
 * What lies in the themes, and what each file overrides.
 *
 * @internal
 */
final class ThemeFiles
{
    /** @return array<string, string> Each file's name below the directory => its path. */
    public static function in(string $directory): array
    {
        $files = [];
        $inventory = new Inventory((new ResourceLocator())->addPath('files', '/', $directory));
        foreach ($inventory->below('files:/', ['']) as $uri => $path) {
            $files[rawurldecode(substr($uri, strlen('files:/')))] = $path;
        }

        return $files;
    }

    /** @return array<string, string> Each name below `view` => the file of the best of the present themes. */
    public static function winningViews(Themes $themes): array
    {
        $add = static fn (array $files, string $directory): array => $files + self::in("$directory/view");

        return array_reduce($themes->directories(), $add, []);
    }

    /**
     * The text of the `locator:themes` command.
     *
     * @param list<string> $names The themes to show, or none for all.
     * @param Closure(string, string): ?string $beneath From a name below a theme, and its path, to what it overrides
     *     by the framework's own names.
     * @param list<string> $known The directories below a theme that mean something to the framework.
     * @return list<string>
     */
    public static function report(Themes $themes, array $names, Closure $beneath, array $known): array
    {
        Extension::assertLoadedFor('Listing the themes');
        $schemes = $themes->with(null, static fn (): array => array_keys($themes->locator()->getMappings()));
        $known = [...$known, ...$schemes, 'view', 'asset', 'translation'];
        $lines = [];
        foreach ($names ?: $themes->names() as $name) {
            $own = $themes->with($name, static fn (): array => self::describe($themes, $beneath, $known));
            $lines = [...$lines, $name, ...$own];
        }

        return $lines ?: ['There are no themes.'];
    }

    /**
     * @param list<string> $known
     * @return list<string>
     */
    private static function describe(Themes $themes, Closure $beneath, array $known): array
    {
        [$lines, $warnings, $locator] = [[], [], $themes->locator()];
        foreach (self::in($themes->directories()[0]) as $name => $path) {
            $original = $beneath((string) $name, $path) ?? self::overridden($locator, (string) $name, $path);
            $lines[] = "  $name overrides " . ($original ?? 'nothing');
            for ($directory = dirname((string) $name); $directory !== '.'; $directory = dirname($directory)) {
                if (($meant = self::nearly($directory, $known)) !== null && $original === null) {
                    $warnings[$directory] = "  Warning: $directory is probably meant to be $meant.";
                }
            }
        }

        return [...$lines, ...array_values($warnings)];
    }

    private static function overridden(ResourceLocator $locator, string $name, string $path): ?string
    {
        [$scheme, $rest] = explode('/', $name, 2) + [1 => ''];
        try {
            return $locator->findOverridden(Name::toUri("/$rest", $scheme), $path);
        } catch (IllegalUriException | NoSuchResourceException) {
            return null;
        }
    }

    /** @param list<string> $known */
    private static function nearly(string $directory, array $known): ?string
    {
        $bare = static fn (string $name): string => preg_replace('~(?<=.)bundle$~', '', strtolower(basename($name)));
        foreach (in_array($directory, $known, true) ? [] : $known as $meant) {
            $isNear = levenshtein($bare($directory), $bare($meant)) <= 1 + intdiv(strlen($bare($meant)), 8);
            if ($isNear && dirname($meant) === dirname($directory)) {
                return $meant;
            }
        }

        return null;
    }
}
