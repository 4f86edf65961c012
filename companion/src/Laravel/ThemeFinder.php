<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Closure;
use Illuminate\View\FileViewFinder;
use Illuminate\View\ViewFinderInterface;
use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;
use LogicException;

/**
 * Laravel's finder, which looks in the themes first. It remembers what it finds there apart for each theme.
 *
 * @internal
 */
class ThemeFinder extends RefusingFinder
{
    /** Among the compiled views, so that `view:clear` deletes it. */
    public const INDEX = 'locator-themes.php';

    private Themes $themes;
    private string $base;
    /** @var Closure(): array<string, mixed> */
    private Closure $readIndex;
    /** @var array<string, mixed> What index() gave at the last `view:cache`, or nothing. */
    private array $index;
    /** @var array<string, array<string, string>> By theme and name. */
    private array $found = [];

    /** @param Closure(): array<string, mixed> $readIndex */
    public static function over(ViewFinderInterface $finder, Themes $themes, string $base, Closure $readIndex): self
    {
        if ($finder::class !== FileViewFinder::class && $finder::class !== RefusingFinder::class) {
            throw new LogicException('Themes need Laravel\'s own view finder, which is now a ' . $finder::class . '.');
        }
        $new = (new self($finder->getFilesystem(), []))->shareStateOf($finder);
        [$new->themes, $new->base, $new->readIndex] = [$themes, "$base/", $readIndex];

        return $new;
    }

    public function find(mixed $name): mixed
    {
        $theme = $this->themes->current();

        return $theme === null
            ? parent::find($name)
            : $this->found[$theme][$name] ??= $this->lookUp($theme, trim($name)) ?? parent::find($name);
    }

    public function flush(): void
    {
        $this->found = [];
        parent::flush();
    }

    /** @return list<string> The files of a name, the winner first. */
    public function variants(string $name): array
    {
        [$namespace, $view] = array_pad(explode('::', $name, 2), -2, null);
        $own = $namespace === null ? $this->paths : $this->hints[$namespace] ?? [];
        $files = [];
        foreach ([...$this->inThemes($namespace), ...$own] as $directory) {
            foreach ($this->getPossibleViewFiles($view) as $file) {
                is_file("$directory/$file") && $files[] = "$directory/$file";
            }
        }

        return $files;
    }

    /**
     * All that the themes and the application's own directories hold, so that a page need not ask the disk.
     *
     * @return array<string, mixed>
     */
    public function index(): array
    {
        $inThemes = fn (): array => $this->byName($this->inThemes(null));
        $index = ['paths' => array_map($this->short(...), $this->paths), 'own' => $this->byName($this->paths)];
        foreach ($this->themes->names() as $theme) {
            $index['themes'][$theme] = $this->themes->with($theme, $inThemes);
        }

        return $index;
    }

    private function lookUp(string $theme, string $name): ?string
    {
        $views = ($this->index ??= ($this->readIndex)())['themes'][$theme] ?? null;
        if ($views === null) {
            return $this->variants($name)[0] ?? null;
        }
        if (str_contains($name, '::')) {
            [$namespace, $view] = explode('::', $name, 2);
            $path = $views[strtr("{$this->directoryOf($namespace)}/$view", '/', '.')] ?? null;
        } else {
            // The application may have changed its directories since.
            $isAsIndexed = count($this->paths) === 1 && [$this->short($this->paths[0])] === $this->index['paths'];
            $path = $views[$name] ?? ($isAsIndexed ? $this->index['own'][$name] ?? null : null);
        }

        return $path === null || $path[0] !== '.' ? $path : $this->base . substr($path, 2);
    }

    /** @return list<string> */
    private function inThemes(?string $namespace): array
    {
        $below = $namespace === null ? '/view' : "/view/{$this->directoryOf($namespace)}";

        return str_contains($below, '..') ? [] : $this->themes->directories($below);
    }

    /** Laravel points `mail` now at a directory `html`, and now at one named `text`. */
    private function directoryOf(string $namespace): string
    {
        $format = $namespace === 'mail' ? basename($this->hints['mail'][0] ?? '') : '';

        return "vendor/$namespace" . ($format === 'html' || $format === 'text' ? "/$format" : '');
    }

    /**
     * @param list<string> $directories
     * @return array<string, string>
     */
    private function byName(array $directories): array
    {
        $views = [];
        foreach (preg_grep('~^(/|phar://)~', $directories) as $directory) {
            $files = array_keys(ThemeFiles::in($directory));
            foreach ($this->extensions as $extension) {
                foreach (preg_grep('~^[^.]+\.' . preg_quote($extension, '~') . '$~D', $files) as $file) {
                    $views[strtr(strstr($file, '.', true), '/', '.')] ??= $this->short("$directory/$file");
                }
            }
        }

        return $views;
    }

    /** A path within the project is kept relative, since the release may move. */
    private function short(string $path): string
    {
        return str_starts_with($path, $this->base) ? './' . substr($path, strlen($this->base)) : $path;
    }
}
