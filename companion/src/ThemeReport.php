<?php

declare(strict_types=1);

namespace Locator\Companion;

use Psr\ResourceLocation\IllegalUriException;

/**
 * The text of `locator:themes`: each file of a theme, with the file that it overrides.
 *
 * @internal
 */
final class ThemeReport
{
    /** @param list<array{Overlay, list<string>, list<string>}> $searches The framework's directories and endings. */
    public function __construct(private readonly Themes $themes, private readonly array $searches)
    {
    }

    /**
     * @param list<string> $names The themes to show, or none for all.
     * @return list<string>
     */
    public function lines(array $names): array
    {
        Extension::assertLoadedFor('Listing the themes');
        $all = iterator_to_array($this->themes->all());
        $lines = [];
        foreach ($names ?: array_keys($all) as $name) {
            $lines[] = "$name";
            $this->themes->with("$name", function () use (&$lines, $all, $name): void {
                array_push($lines, ...$this->describe($all[$name]));
            });
        }

        return $lines ?: ['There are no themes.'];
    }

    /** @return list<string> */
    private function describe(string $theme): array
    {
        $lines = $warnings = [];
        $known = $this->knownDirectories();
        foreach (Inventory::in($theme) as $name => $path) {
            $original = $this->beneath("$name", $path);
            $lines[] = "  $name overrides " . ($original ?? 'nothing');
            for ($above = dirname("$name"); $original === null && $above !== '.'; $above = dirname($above)) {
                foreach (self::nearly($above, $known) as $meant) {
                    $warnings[$above] ??= "  Warning: $above is probably meant to be $meant.";
                }
            }
        }

        return [...$lines, ...array_values($warnings)];
    }

    private function beneath(string $name, string $path): ?string
    {
        foreach ($this->variants($name) as $variants) {
            $next = Override::beneath(Override::mark($path, ''), $variants, '');
            if (is_string($next)) {
                return $next;
            }
        }

        return null;
    }

    /** @return iterable<list<string>> What each search finds that may reach this name in a theme. */
    private function variants(string $name): iterable
    {
        foreach ($this->searches as [$overlay, $directories, $endings]) {
            $ending = array_values(array_filter($endings, static fn (string $end): bool => str_ends_with($name, $end)));
            foreach ($ending === [] ? [] : $directories as $directory) {
                $rest = Project::relative($name, $overlay->nameOf($directory) ?? '');
                if ($rest !== null) {
                    yield $overlay->search($directories, substr($rest, 0, -strlen($ending[0]) ?: null), $endings, true);
                }
            }
        }
        try {
            $uri = Name::toUri((string) strstr($name, '/'), (string) strstr($name, '/', true));
            yield array_values($this->themes->locator()->findResourceVariants($uri));
        } catch (IllegalUriException) {
            return;
        }
    }

    /** @return list<string> The directories in a theme that mean something. */
    private function knownDirectories(): array
    {
        $known = ['view', 'asset', 'translation', ...array_keys($this->themes->locatorOf(null)->getMappings())];
        foreach ($this->searches as [$overlay, $directories]) {
            foreach ($directories as $directory) {
                for ($name = $overlay->nameOf($directory) ?? '.'; $name !== '.'; $name = dirname($name)) {
                    $known[] = rtrim($name, '/');
                }
            }
        }

        return $known;
    }

    /**
     * @param list<string> $known
     * @return array<string> Those that the directory is nearly named as, unless it is one of them.
     */
    private static function nearly(string $directory, array $known): array
    {
        $bare = static fn (string $name): string => preg_replace('~\Bbundle$~', '', strtolower(basename($name))) ?? '';
        $isNear = static fn (string $meant): bool => dirname($meant) === dirname($directory)
            && levenshtein($bare($directory), $bare($meant)) <= 1 + intdiv(strlen($bare($meant)), 8);

        return in_array($directory, $known, true) ? [] : array_filter($known, $isNear);
    }
}
