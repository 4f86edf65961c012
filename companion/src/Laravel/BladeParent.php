<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\View\Compilers\BladeCompiler;
use Locator\Companion\Extension;
use Locator\Companion\Override;
use Locator\Companion\Project;
use Locator\ResourceLocator;

/**
 * Says that the view which is being made is the parent of a view that may extend its own name. Blade compiles
 * `@extends` and `@include` to the same call, so one of these is put before the directive's arguments.
 *
 * @internal
 */
final class BladeParent
{
    /**
     * @param string|null $name Views that an earlier version compiled have their parent's name here, not after us.
     * @param string $child The extending file, encoded. It is relative if it lies in the project.
     */
    public function __construct(public readonly ?string $name, private readonly string $child)
    {
    }

    /** Only a view in a theme, or one that extends a URI, is changed. Any other is compiled as without us. */
    public static function rewrite(string $code, BladeCompiler $blade, Application $app): string
    {
        $path = $blade->getPath();
        if (!Extension::isLoaded() || !$path || !$app->make('view') instanceof ViewFactory) {
            return $code;
        }
        /** @var ResourceLocator $locator */
        $locator = $app->make(ResourceLocator::class);
        $argument = Override::isInATheme($path, $locator) ? '' : '(?=[\s[]*[\'"][\w+.-]+:/)';
        // Blade counts the brackets, even those in a string.
        $child = rawurlencode(Project::identify($path, $app->basePath()));
        $parent = 'new \\\\' . self::class . "(null, '$child')";
        $patterns = ["~(?<![@\w])@extends[ \t]*\($argument~i", "~(?<![@\w])@extendsFirst[ \t]*\($argument~i"];

        return preg_replace($patterns, ["\$0$parent, ", "\$0[$parent], "], $code) ?? $code;
    }

    /**
     * @param list<string> $variants Of the name that the child extends.
     * @return string|false|null Null if that is not its own name, and false if it overrides nothing.
     */
    public function among(array $variants, string $project): string|false|null
    {
        $child = rawurldecode($this->child);
        $path = str_starts_with($child, '/') || str_contains($child, '://') ? $child : "$project/$child";

        return Override::beneath(Override::mark($path, $project), $variants, $project);
    }
}
