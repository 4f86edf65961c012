<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Routing\UrlGenerator;
use Locator\Companion\Themes;
use LogicException;

/**
 * For the setting `theme_assets`. Laravel's `asset()` has no point at which a package could change its answer.
 *
 * @internal
 */
class ThemeUrlGenerator extends UrlGenerator
{
    use SharesState;

    public function __construct(object $original, private readonly Themes $themes)
    {
        if ($original::class !== UrlGenerator::class) {
            throw new LogicException("theme_assets needs Laravel's own URL generator, not a " . $original::class . '.');
        }
        $this->copyStateOf($original);
    }

    /**
     * @param string $path
     * @param bool|null $secure
     */
    public function asset(mixed $path, mixed $secure = null): mixed
    {
        return parent::asset($this->themes->assets()->override("$path") ?? $path, $secure);
    }
}
