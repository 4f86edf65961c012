<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Console\Command;
use Illuminate\Mail\Markdown;
use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;

/**
 * `locator:themes` lists each file of a theme with the file that it overrides.
 *
 * @internal
 */
final class ThemesCommand extends Command
{
    /** @var string */
    protected $signature = 'locator:themes {theme?* : The themes to show; all by default}';
    /** @var string */
    protected $description = 'List each file of a theme with the file that it overrides';

    public function handle(Themes $themes): int
    {
        $app = $this->laravel;
        $translations = $app->bound('translator') ? $app->make('translator')->getLoader()->namespaces() : [];
        $finder = $this->laravel->make('view')->getFinder();
        $known = [
            'view/vendor',
            'view/vendor/mail',
            'translation/vendor',
            ...preg_replace('~^~', 'view/vendor/', array_keys($finder->getHints())),
            ...preg_replace('~^~', 'translation/vendor/', array_keys($translations)),
        ];
        $beneath = fn (string $name, string $path): ?string => str_starts_with($name, 'view/')
            ? $this->viewBeneath($finder, substr($name, strlen('view/')), $path)
            : $this->translationBeneath($themes, $translations, $name);
        array_map($this->line(...), ThemeFiles::report($themes, $this->argument('theme'), $beneath, $known));

        return self::SUCCESS;
    }

    private function viewBeneath(ThemeFinder $finder, string $name, string $path): ?string
    {
        if (preg_match('~^vendor/mail/(html|text)/~', $name, $format) === 1) {
            $markdown = $this->laravel->make(Markdown::class);
            $finder->replaceNamespace('mail', $markdown->{"$format[1]ComponentPaths"}());
            $name = str_replace($format[0], 'vendor/mail/', $name);
        }
        $variants = $finder->variants(preg_replace(['~^vendor/([^/]+)/~', '~\.[^/]*$~'], ['$1::', ''], $name));
        $place = array_search($path, $variants, true);

        return $place === false ? null : $variants[$place + 1] ?? null;
    }

    /** @param array<string, string> $namespaces */
    private function translationBeneath(Themes $themes, array $namespaces, string $name): ?string
    {
        if (preg_match('~^translation/((?:vendor/([^/]+)/)?(.+))~', $name, $part) !== 1) {
            return null;
        }
        $files = array_slice($themes->directories("/$name"), 1);
        $files[] = $this->laravel->langPath() . "/$part[1]";
        isset($namespaces[$part[2]]) && $files[] = "{$namespaces[$part[2]]}/$part[3]";

        return current(array_filter($files, is_file(...))) ?: null;
    }
}
