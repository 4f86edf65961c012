<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A small project with the companion and three themes, for a test to put a framework's application into. */
final class Tenants
{
    /** @param array<string, string> $files */
    public static function install(array $files): Tree
    {
        $themes = ['base' => ['path' => 'themes/base']];
        foreach (['acme', 'globex'] as $name) {
            $themes[$name] = ['path' => "themes/$name", 'parent' => 'base'];
        }

        return Project::install(
            ['autoload' => ['psr-4' => ['App\\' => 'app/']], 'extra' => ['locator-themes' => $themes]],
            $files + array_fill_keys(['app/', 'themes/base/', 'themes/acme/', 'themes/globex/'], ''),
            ['ext-locator/companion' => Process::ROOT . '/companion'],
        );
    }

    /** @return array<string, string> A template of this name, which prints the name of its theme between brackets. */
    public static function brands(string $own, string $name): array
    {
        $files = ["$own/$name" => '[own]'];
        foreach (['base', 'acme', 'globex'] as $theme) {
            $files["themes/$theme/view/$name"] = "[$theme]";
        }

        return $files;
    }

    /** @return list<string> Those that such templates have printed. */
    public static function brandsIn(string $text): array
    {
        preg_match_all('~\[(own|base|acme|globex)\]~', $text, $brands);

        return $brands[1];
    }

    public static function run(Tree $app, string ...$arguments): Process
    {
        $ini = ['display_errors' => 1, 'error_reporting' => E_ALL & ~E_DEPRECATED];

        return Process::with(['COLUMNS' => '400'], static fn (): Process => Process::php($arguments, $ini, "$app"));
    }
}
