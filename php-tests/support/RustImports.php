<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** Which file of a crate names an item of which other. Re-exports are followed, and tests are left out. */
final class RustImports extends Imports
{
    private const USE = '~\b(pub(?:\([^)]+\))? )?use ([^;]+);~';

    /** @var array<string, string> Module => file. */
    private array $files = [];
    /** @var array<string, string> An item under its re-exported name => where it comes from. */
    private array $exports = [];

    public function __construct(string $directory)
    {
        $found = Process::run(['find', '.', '-name', '*.rs', '!', '-name', '*tests.rs'], $directory)->ok();
        $names = explode("\n", trim(str_replace('./', '', $found)));
        sort($names);
        foreach ($names as $file) {
            $this->files[rtrim('crate/' . preg_replace('~(\b(mod|lib))?\.rs$~', '', $file), '/')] = $file;
        }
        $paths = [];
        foreach ($this->files as $module => $file) {
            $paths[$file] = $this->read($module, file_get_contents("$directory/$file"));
        }
        $imports = [];
        foreach ($paths as $file => $named) {
            $others = array_diff(array_filter(array_map($this->fileOf(...), $named)), [$file]);
            $imports[$file] = array_values(array_unique($others));
        }
        parent::__construct($imports);
    }

    /** @return list<string> The paths that the code names, from the crate's root. */
    private function read(string $module, string $code): array
    {
        $code = preg_replace(['~#\[cfg\(test\)\]\s*mod tests \{.*~s', '~^\s*//.*~m'], '', $code);
        [$paths, $aliases] = [[], []];
        preg_match_all(self::USE, $code, $uses, PREG_SET_ORDER);
        foreach ($uses as [, $isExport, $tree]) {
            foreach (self::flatten(preg_replace('~ as \w+|\s~', '', $tree)) as $path) {
                $path = $this->fromRoot($module, $path);
                $aliases[basename($path)] = $path;
                $isExport ? $this->exports["$module/" . basename($path)] = $path : $paths[] = $path;
            }
        }
        preg_match_all('~\b(\w+)((?:::\w+)+)~', preg_replace(self::USE, '', $code), $inline, PREG_SET_ORDER);
        foreach ($inline as [$path, $first, $rest]) {
            $paths[] = isset($aliases[$first])
                ? $aliases[$first] . str_replace('::', '/', $rest)
                : $this->fromRoot($module, $path);
        }

        return $paths;
    }

    /** @return list<string> `a::{b, c::{self}}` as `a::b` and `a::c`. */
    private static function flatten(string $tree): array
    {
        do {
            $tree = preg_replace_callback('~([\w:]*)\{([^{}]*)\}~', static fn (array $group): string
                => $group[1] . str_replace(',', ",$group[1]", rtrim($group[2], ',')), $tree, -1, $count);
        } while ($count > 0);

        return explode(',', str_replace('::self', '', $tree));
    }

    private function fromRoot(string $module, string $path): string
    {
        $parts = explode('::', $path);
        for (; $parts[0] === 'super'; array_shift($parts)) {
            $module = dirname($module);
        }

        return ($parts[0] === 'crate' ? '' : "$module/") . implode('/', $parts);
    }

    /** Null for a module as such, which may only lead to re-exports. */
    private function fileOf(string $path): ?string
    {
        for ($item = $path; !isset($this->files[$item]); $item = dirname($item)) {
            if (isset($this->exports[$item])) {
                $origin = $this->exports[$item];

                return str_starts_with($origin, $item) ? null : $this->fileOf($origin);
            }
        }

        return $item === $path ? null : $this->files[$item];
    }
}
