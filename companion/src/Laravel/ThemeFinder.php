<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\View\FileViewFinder;
use Illuminate\View\ViewFinderInterface;
use Locator\Companion\Overlay;
use Locator\Companion\Themes;
use LogicException;

/**
 * Laravel's finder, with the themes laid over `resources/views`. It remembers what it finds apart for each theme.
 *
 * @internal
 */
class ThemeFinder extends RefusingFinder
{
    /** @var array<string, array<string, string>> By theme and name. */
    private array $found = [];
    /** @var array<string, array<string, bool>> */
    private array $themed = [];

    public function __construct(
        ViewFinderInterface $original,
        private readonly Themes $themes,
        public readonly Overlay $overlay,
    ) {
        if ($original::class !== FileViewFinder::class && $original::class !== RefusingFinder::class) {
            throw new LogicException("Themes need Laravel's own view finder, and it is a " . $original::class . '.');
        }
        $this->shareStateOf($original);
    }

    // @mago-expect analysis:incompatible-parameter-name
    public function find(mixed $name): mixed
    {
        /** @var string $name */
        $theme = $this->themes->current();

        // Laravel's own search has the message for a view that is nowhere.
        return $theme === null
            ? parent::find($name)
            : $this->found[$theme][$name] ??= $this->search($name)[0] ?? parent::find($name);
    }

    public function flush(): void
    {
        $this->found = $this->themed = [];
        parent::flush();
    }

    /** Whether a view that the application lacks exists under the selected theme. */
    public function isThemed(string $name): bool
    {
        $theme = $this->themes->current();

        return $theme !== null && $this->themed[$theme][$name] ??= $this->search($name) !== [];
    }

    /** @return list<string> The file of a view, and with $all each that it overrides. */
    public function search(string $name, bool $all = false): array
    {
        $name = \trim($name);
        /** @var list<string> $directories */
        $directories = $this->paths;
        if (\str_contains($name, '::') && $this->hasHintInformation($name)) {
            [$namespace, $name] = explode('::', $name, 2);
            $directories = str_contains($name, '::') ? [] : $this->directoriesOf($namespace);
        }

        return $this->overlay->search($directories, \strtr($name, '.', '/') . '.', $this->extensions, $all);
    }

    /**
     * `loadViewsFrom()` leaves out the application's `vendor/NAME` if that does not exist, but a theme may have it.
     *
     * @return list<string>
     */
    public function directoriesOf(string $namespace): array
    {
        /** @var list<string> $directories */
        $directories = $this->hints[$namespace] ?? [];
        // Laravel points `mail` now at a directory `html`, and now at one named `text`.
        $name = $namespace === 'mail' && in_array(basename($directories[0] ?? ''), ['html', 'text'], true)
            ? 'vendor/mail/' . basename($directories[0])
            : "vendor/$namespace";
        $names = array_map($this->overlay->nameOf(...), array_values($directories));
        $firstOutside = array_search(null, $names, true);
        if ($firstOutside !== false && !in_array("view/$name/", $names, true)) {
            array_splice($directories, $firstOutside, 0, ["{$this->overlay->directory}/$name"]);
        }

        return $directories;
    }
}
