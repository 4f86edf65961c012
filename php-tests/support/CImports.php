<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** Which C file names a function or a variable of which other. What a header's inline function names counts too. */
final class CImports extends Imports
{
    public function __construct(string $directory)
    {
        [$owners, $inline, $named] = [[], [], []];
        $found = Process::run(['find', '.', '-name', '*.[ch]', '-printf', '%P\n'], $directory)->ok();
        foreach (explode("\n", trim($found)) as $file) {
            $code = preg_replace('~/\*.*?\*/~s', '', file_get_contents("$directory/$file"));
            if (str_ends_with($file, '.h')) {
                preg_match_all('~^static [^(;]*\b(\w+)\([^{;]*^\{(.*?)^\}~ms', $code, $functions);
                $inline += array_combine($functions[1], array_map(self::names(...), $functions[2]));
            } else {
                preg_match_all('~^(?!static|typedef|extern)\w[^(=;{\n]*(\(\*\w+)?~m', $code, $definitions);
                $owners += array_fill_keys(self::names(implode(';', $definitions[0]), false), $file);
                $named[$file] = self::names($code);
            }
        }
        ksort($named);
        $imports = [];
        foreach ($named as $file => $names) {
            for ($n = 0; $n < count($names); $n++) {
                array_push($names, ...array_diff($inline[$names[$n]] ?? [], $names));
            }
            $others = array_intersect_key($owners, array_flip($names));
            $imports[$file] = array_values(array_diff(array_unique($others), [$file]));
        }
        parent::__construct($imports);
    }

    /** @return list<string> Each shared name starts with `locator_`. A type is one that another word follows. */
    private static function names(string $code, bool $withTypes = true): array
    {
        preg_match_all($withTypes ? '~\blocator_\w+~' : '~\blocator_\w++(?! \**(?:const |locator_))~', $code, $names);

        return array_values(array_unique($names[0]));
    }
}
