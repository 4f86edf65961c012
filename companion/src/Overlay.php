<?php

declare(strict_types=1);

namespace Locator\Companion;

/**
 * The themes' files of one scheme, laid over one of the application's directories.
 *
 * A framework searches a list of directories for a name. Wherever that would try a path in this directory, a copy of
 * the application would have the theme's file there. So the themes are searched by path, and need know no names.
 *
 * @internal
 */
final class Overlay
{
    /** @var list<string> A framework resolves the links in some of its directories, and not in others. */
    private readonly array $spellings;

    public function __construct(
        private readonly Themes $themes,
        private readonly string $scheme,
        public readonly string $directory,
    ) {
        $this->spellings = [$directory, realpath($directory) ?: $directory];
    }

    /**
     * @param array<string> $directories
     * @param array<string> $endings
     * @return list<string> The file that the search finds, and with $all each that it overrides.
     */
    public function search(array $directories, string $name, array $endings, bool $all = false): array
    {
        $files = [];
        $paths = $this->themes->selected()
            ->pathsToTry($directories, $name, $endings, $this->scheme, $this->spellings, !$this->themes->debug);
        foreach ($paths as $path) {
            // PHP remembers this answer, which spares Blade a system call when it asks for the file's time.
            if (\is_file($path)) {
                $files[] = $path;
                if (!$all) {
                    break;
                }
            }
        }

        return $files;
    }

    /** What a directory of the application's is called in a theme, such as `view/shop/`. Null if it lies elsewhere. */
    public function nameOf(string $directory): ?string
    {
        $path = Name::withoutDots("$directory/");
        $rest = Project::relative($path, $this->spellings[0]) ?? Project::relative($path, $this->spellings[1]);

        return $rest === null ? null : "$this->scheme/$rest";
    }
}
