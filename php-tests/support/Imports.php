<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** Which source file uses which others. */
abstract class Imports
{
    /** @param array<string, list<string>> $imports */
    protected function __construct(public readonly array $imports)
    {
    }

    /** @return list<string> */
    public function circles(): array
    {
        return self::circlesIn($this->imports);
    }

    /** @return list<string> Among the entries of each folder, where a folder stands for all that is in it. */
    public function circlesOfFolders(): array
    {
        $graph = [];
        foreach ($this->imports as $file => $others) {
            foreach ($others as $other) {
                // The two entries at which the paths part.
                $shared = strrpos('/' . substr($file, 0, strspn($file ^ $other, "\0")), '/');
                $entry = static fn (string $path): string
                    => substr($path, 0, $shared + strcspn($path, '/', $shared) + 1);
                $graph[$entry($file)][$entry($other)] = $entry($other);
            }
        }

        return self::circlesIn($graph);
    }

    /**
     * @param array<string, array<string>> $graph
     * @return list<string>
     */
    private static function circlesIn(array $graph): array
    {
        [$circles, $done] = [[], []];
        $visit = function (string $file, array $way) use (&$visit, &$circles, &$done, $graph): void {
            if (in_array($file, $way, true)) {
                $circles[] = implode(' > ', [...array_slice($way, array_search($file, $way, true)), $file]);
            } elseif (!isset($done[$file])) {
                $done[$file] = true;
                array_map(static fn (string $next): mixed => $visit($next, [...$way, $file]), $graph[$file] ?? []);
            }
        };
        array_map(static fn (string $file): mixed => $visit($file, []), array_keys($graph));

        return $circles;
    }
}
