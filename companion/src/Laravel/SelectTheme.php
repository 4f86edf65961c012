<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Closure;
use Illuminate\Http\Request;
use Locator\Companion\Themes;

/**
 * The route middleware `theme:NAME`.
 *
 * @internal
 */
final class SelectTheme
{
    public function __construct(private readonly Themes $themes)
    {
    }

    /** @param Closure(Request): mixed $next */
    public function handle(Request $request, Closure $next, string $name): mixed
    {
        $this->themes->select($name);

        return $next($request);
    }
}
