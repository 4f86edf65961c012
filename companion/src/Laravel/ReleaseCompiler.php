<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Closure;
use Illuminate\View\Compilers\BladeCompiler;

/**
 * Blade's compiler, whose work for `view:cache` stays valid when the release is moved or copied.
 *
 * Blade names a compiled view after the absolute path, and compares times to see if it is fresh. Here `view:cache`
 * names it after the path within the project and the content. A view that has no such file is left to Blade.
 *
 * @internal
 */
final class ReleaseCompiler extends BladeCompiler
{
    private string $projectDirectory;
    private bool $isWarming = false;
    /** @var array<string, string|false> A view's path => its warmed file, as of the last check for freshness. */
    private array $warmed = [];

    public static function replacing(BladeCompiler $original, string $projectDirectory): self
    {
        $compiler = new self($original->files, $original->cachePath);
        // By reference: a facade or a provider may already hold the original, and add directives to it later.
        foreach (array_keys(get_object_vars($original)) as $property) {
            $compiler->$property = &$original->$property;
        }
        $compiler->projectDirectory = (realpath($projectDirectory) ?: $projectDirectory) . '/';

        return $compiler;
    }

    /** Runs some work, and keeps what it compiles for the release. */
    public function warming(Closure $work): mixed
    {
        $this->isWarming = true;
        try {
            return $work();
        } finally {
            [$this->isWarming, $this->warmed] = [false, []];
        }
    }

    public function getCompiledPath(mixed $path): string
    {
        $warmed = $this->isWarming ? $this->warmedPath($path) : $this->warmed[$path] ??= $this->findWarmed($path);

        return $warmed ?: parent::getCompiledPath($path);
    }

    public function isExpired(mixed $path): bool
    {
        $this->warmed[$path] = $this->findWarmed($path);

        return $this->warmed[$path] === false && parent::isExpired($path);
    }

    private function findWarmed(string $path): string|false
    {
        // Laravel 9 and later can switch the cache off.
        $warmed = ($this->shouldCache ?? true) ? $this->warmedPath($path) : false;

        return $warmed !== false && is_file($warmed) ? $warmed : false;
    }

    private function warmedPath(string $path): string|false
    {
        $hash = is_file($path) ? @hash_file('xxh128', $path) : false;
        if ($hash === false) {
            return false;
        }
        // `view:cache` resolves links, and the finder does not.
        $real = realpath($path) ?: $path;
        $isInside = str_starts_with($real, $this->projectDirectory);
        $name = $isInside ? substr($real, strlen($this->projectDirectory)) : basename($real);

        return parent::getCompiledPath("$hash:$name");
    }
}
