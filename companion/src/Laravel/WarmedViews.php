<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Locator\Companion\Project;

/**
 * A list of what `view:cache` has compiled, by which that work stays valid when the release is moved or copied.
 *
 * Blade names a compiled view after the absolute path, and compares times to see if it is fresh. The list knows it by
 * its path within the project and its content.
 *
 * @internal
 */
final class WarmedViews
{
    /** @param array<string, array{string, string}> $views A view => its compiled file and that file's hash. */
    public function __construct(private readonly Application $app, private readonly array $views = [])
    {
    }

    /** Lists the views that are compiled now. False if the list cannot be written. */
    public function save(): bool
    {
        $views = [];
        foreach (array_filter($this->app->make('files')->glob("{$this->directory()}/*"), is_file(...)) as $file) {
            // Blade ends each file with the path of its source.
            $hasPath = preg_match('~/\*\*PATH (.*) ENDPATH\*\*/ \?>$~D', $code = file_get_contents($file), $match);
            if ($hasPath && ($key = $this->keyOf($match[1])) !== null) {
                $views[$key] = [basename($file), hash('xxh128', $code)];
            }
        }
        $file = $this->app->bootstrapPath(LocatorServiceProvider::WARMED);
        if (!is_writable(dirname($file))) {
            return false;
        }
        $list = var_export(['base' => $this->app->basePath(), 'views' => $views], true);
        $this->app->make('files')->replace($file, "<?php return $list;\n");

        return true;
    }

    /** The file that was compiled from this view as it is now, if that file is still as it was. */
    public function find(string $path): ?string
    {
        [$name, $hash] = $this->views[$this->keyOf($path) ?? ''] ?? [null, null];
        $file = "{$this->directory()}/$name";

        return $name !== null && is_file($file) && hash_file('xxh128', $file) === $hash ? $file : null;
    }

    private function keyOf(string $path): ?string
    {
        $hash = is_file($path) && is_readable($path) ? hash_file('xxh128', $path) : false;
        // `view:cache` resolves links, and the finder does not.
        $real = Project::real($path);
        $name = Project::relative($real, Project::real($this->app->basePath())) ?? basename($real);

        return $hash === false ? null : "$hash:$name";
    }

    private function directory(): string
    {
        return (string) $this->app->make('config')->get('view.compiled');
    }
}
