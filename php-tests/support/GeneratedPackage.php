<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A package whose autoload section and files come from mt_rand(). Now and then one of them is wrong. */
final class GeneratedPackage
{
    /** @var array<string, mixed> */
    public array $manifest = [];
    /** @var array<string, string> */
    public array $files = [];
    private string $target = '';

    /** @param list<string> $required Packages that this one may depend on. */
    public function __construct(private readonly string $word, private readonly bool $isRoot, array $required)
    {
        foreach (array_filter($required, static fn (): bool => self::chance(2)) as $name) {
            $this->manifest['require'][$name] = '*';
        }
        if (!$isRoot && self::chance(4)) {
            $this->manifest['target-dir'] = $this->target = "$word/Part";
            $this->manifest['autoload']['psr-0'][self::pick(["$word\\", "$word\\Part"])] = '';
            $this->fill('', "$word\\Part\\", '\\');
        }
        foreach (range(0, mt_rand(0, 3)) as $n) {
            $section = self::chance(4) ? 'autoload-dev' : 'autoload';
            $kinds = $this->target === '' ? ['psr4', 'psr4', 'psr0', 'classMap', 'file'] : ['classMap', 'file'];
            $this->{self::pick($kinds)}($section, "d$n", "$word$n");
        }
        if (self::chance(2)) {
            $patterns = ['d0/Sub', '/d1/Sub/', '**/Sub', '*/A.php', './d*/S*', 'd0\\Sub', 'd1//B.php', 'd0/Su', '../x'];
            $this->manifest['autoload']['exclude-from-classmap'] = [self::pick($patterns), self::pick($patterns)];
        }
    }

    private function psr4(string $section, string $directory, string $name): void
    {
        $prefix = self::pick(["$name\\", "$name\\Deep\\", "$this->word\\", '']);
        $this->manifest[$section]['psr-4'][self::chance(40) ? $name : $prefix][] = $this->spell($directory);
        $this->fill($prefix === '' ? "$directory/$name/" : "$directory/", $prefix ?: "$name\\", '\\', $name);
        if (self::chance(4)) {
            $this->manifest[$section]['psr-4']["{$name}Nested\\"][] = "$directory/Sub";
        }
    }

    private function psr0(string $section, string $directory, string $name): void
    {
        $separator = self::pick(['\\', '_']);
        $this->manifest[$section]['psr-0'][self::pick([$name, "$name$separator", ''])][] = $this->spell($directory);
        $this->fill("$directory/$name/", "$name$separator", $separator);
    }

    private function classMap(string $section, string $directory, string $name): void
    {
        $entries = [$this->spell($directory), "$directory/A.php", "$directory/S*", "$directory/{[R-T]u*,None}", 'd*'];
        $entry = self::chance(12) ? self::pick(['none', "$directory/*.php"]) : self::pick($entries);
        $this->manifest[$section]['classmap'][] = ($this->target && self::chance(2) ? "$this->target/" : '') . $entry;
        $this->fill("$directory/", "$name\\", '\\');
        $this->files["$directory/A.php"] = Tree::declare("$name\\A", '', 'interface Beside {}');
        $this->files["$directory/Sub/Shared.php"] = Tree::declare($directory === 'd0' ? 'Shared' : "Shared$name");
    }

    private function file(string $section, string $directory, string $name): void
    {
        $this->manifest[$section]['files'][] = $this->spell($directory) . (self::chance(10) ? '/none.php' : '/f.php');
        $function = self::chance(5) ? 'common' : $name;
        $start = self::chance(12) ? "\n" : '';
        $this->files["$directory/f.php"] = "$start<?php namespace F; function $function() {}";
    }

    private function fill(string $directory, string $prefix, string $separator, string $unique = ''): void
    {
        foreach (['A', 'B', 'Sub/C', 'Sub/More/D', '.hidden/E', 'CVS/F'] as $file) {
            $file .= $unique;
            $class = $prefix . strtr($file, ['/' => $separator, '.' => '']);
            $class = self::chance(25) ? self::pick(["{$class}x", strtolower($class), "Other$class"]) : $class;
            $extension = self::chance(12) ? self::pick(['inc', 'txt', 'PHP']) : 'php';
            $this->files["$directory$file.$extension"] = Tree::declare($class);
        }
    }

    /** For a dependency a leading slash changes nothing. */
    private function spell(string $directory): string
    {
        $spellings = [$directory, "$directory/", "./$directory", "$directory/../$directory"];

        return self::pick([...$spellings, ...($this->isRoot ? [] : ["/$directory"])]);
    }

    private static function chance(int $oneIn): bool
    {
        return mt_rand(1, $oneIn) === 1;
    }

    /** @param list<string> $choices */
    private static function pick(array $choices): string
    {
        return $choices[mt_rand(0, count($choices) - 1)];
    }
}
