<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Foundation\Vite;
use Locator\Companion\Project;
use Locator\Companion\Themes;
use LogicException;

/**
 * For the setting `theme_assets`: `@vite` takes the build of the theme or a parent, if one has a manifest.
 *
 * @internal
 */
class ThemeVite extends Vite
{
    use SharesState;

    public function __construct(object $original, private readonly Themes $themes)
    {
        if ($original::class !== Vite::class) {
            throw new LogicException("theme_assets needs Laravel's own Vite class, not a " . $original::class . '.');
        }
        $this->copyStateOf($original);
    }

    public function hotFile(): string
    {
        return $this->inTheme(parent::hotFile());
    }

    /**
     * @param string $asset
     * @param string|null $buildDirectory
     */
    public function content(mixed $asset, mixed $buildDirectory = null): string
    {
        $directory = $buildDirectory ?? $this->buildDirectory;
        $chunk = $this->chunk($this->manifest($directory), $asset);
        $file = $this->themes->assets()->source("$directory/$chunk[file]");

        return $file === null ? parent::content($asset, $buildDirectory) : (string) file_get_contents($file);
    }

    /** @param string $buildDirectory */
    protected function manifestPath(mixed $buildDirectory): string
    {
        return $this->inTheme(parent::manifestPath($buildDirectory));
    }

    /**
     * A module that is imported with a query and without one would run twice.
     *
     * @param string $path
     * @param bool|null $secure
     */
    protected function assetPath(mixed $path, mixed $secure = null): string
    {
        return parent::assetPath($this->themes->assets()->override($path, false) ?? $path, $secure);
    }

    private function inTheme(string $path): string
    {
        $assets = $this->themes->assets();
        $name = Project::relative($path, $assets->public);

        return ($name === null ? null : $assets->source(ltrim($name, '/'))) ?? $path;
    }
}
