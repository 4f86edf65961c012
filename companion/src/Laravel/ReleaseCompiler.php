<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\View\Compilers\BladeCompiler;

/**
 * Blade's compiler for a warmed release that has moved or is read-only. Where Blade would compile a view again, it
 * first looks for the one that `view:cache` has made of the same content.
 *
 * @internal
 */
class ReleaseCompiler extends BladeCompiler
{
    use SharesState;

    private WarmedViews $warmed;
    /** @var array<string, string|null> A view's path => its warmed file, as of the last check for freshness. */
    private array $found = [];

    public static function replacing(BladeCompiler $original, WarmedViews $warmed): self
    {
        $compiler = (new self($original->files, $original->cachePath))->shareStateOf($original);
        $compiler->warmed = $warmed;

        return $compiler;
    }

    public function isExpired(mixed $path): mixed
    {
        unset($this->found[$path]);
        if (!parent::isExpired($path)) {
            return false;
        }
        // Laravel 9 and later can switch the cache off.
        $this->found[$path] = ($this->shouldCache ?? true) ? $this->warmed->find($path) : null;

        return $this->found[$path] === null;
    }

    public function getCompiledPath(mixed $path): mixed
    {
        return $this->found[$path] ?? parent::getCompiledPath($path);
    }

    public function compile(mixed $path = null): mixed
    {
        unset($this->found[$path ?: (string) $this->getPath()]);

        return parent::compile($path);
    }
}
