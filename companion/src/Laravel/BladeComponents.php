<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Container\Container;
use Illuminate\Filesystem\Filesystem;
use Illuminate\View\Compilers\BladeCompiler;
use Illuminate\View\Compilers\ComponentTagCompiler;
use Illuminate\View\Factory;
use Illuminate\View\FileViewFinder;
use InvalidArgumentException;

/**
 * Leaves it to each request which view `<x-card>` stands for. Blade decides as it compiles, between names such as
 * `components.card` and `components.card.index`, but all themes share what it has compiled.
 *
 * @internal
 */
final class BladeComponents
{
    /** What Blade has made of an anonymous component's tag by the time that it calls us. */
    private const CALL = "~(@component\('Illuminate.View.AnonymousComponent', '([^']+)', \['view' => )'([^']+)'~";

    public static function rewrite(string $code, BladeCompiler $blade): string
    {
        $calls = [];
        preg_match_all(self::CALL, $code, $calls, PREG_SET_ORDER);
        /** @var list<array{string, string, string, string}> $calls */
        foreach ($calls as [$whole, $start, $component, $view]) {
            $names = self::namesFor($component, $blade);
            $found = array_search($view, $names, true);
            $call = '\\' . self::class . "::view(\$__env, '$component', ['" . implode("', '", $names) . "'], $found)";
            $code = $found === false ? $code : str_replace($whole, $start . $call, $code);
        }

        return $code;
    }

    /**
     * @param list<string> $names Those that Blade tries, in its order.
     * @param int $found The one that it found. So the application has none of those before it, but a theme may.
     */
    public static function view(Factory $views, string $component, array $names, int $found): string
    {
        $finder = $views->getFinder();
        foreach ($names as $place => $name) {
            if ($place < $found ? $finder instanceof ThemeFinder && $finder->isThemed($name) : $views->exists($name)) {
                return $name;
            }
        }

        throw new InvalidArgumentException("Unable to locate a class or view for component [$component].");
    }

    /** @return list<string> What Blade asks for if it finds nothing. */
    private static function namesFor(string $component, BladeCompiler $blade): array
    {
        $recorder = new class (new Filesystem(), []) extends FileViewFinder {
            /** @var list<string> */
            public array $names = [];

            // @mago-expect analysis:incompatible-parameter-name
            public function find(mixed $view): never
            {
                $this->names[] = (string) $view;

                throw new InvalidArgumentException();
            }
        };
        /** @var Factory $views */
        $views = Container::getInstance()->make('view');
        $finder = $views->getFinder();
        $views->setFinder($recorder);
        try {
            $classes = [$blade->getClassComponentAliases(), $blade->getClassComponentNamespaces()];
            (new ComponentTagCompiler($classes[0], $classes[1], $blade))->componentClass($component);
        } catch (InvalidArgumentException) {
            // It has tried them all.
        } finally {
            $views->setFinder($finder);
        }

        return $recorder->names;
    }
}
