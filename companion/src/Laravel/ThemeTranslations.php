<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Foundation\Application;
use Illuminate\Contracts\Translation\Loader;
use Illuminate\Translation\Translator;
use Locator\Companion\Name;
use Locator\Companion\Themes;
use Psr\ResourceLocation\IllegalUriException;
use RuntimeException;

/**
 * Lays the files under `translation:` over what Laravel's loader gives, key by key.
 *
 * @internal
 */
final class ThemeTranslations implements Loader
{
    /** @var array<array{string, string, string, list<string>}> Each namespace, group and locale, with its files. */
    private array $given = [];

    public function __construct(private readonly Loader $inner, private readonly Themes $themes, Application $app)
    {
        $themes->onChange(fn (): mixed => $app->resolved('translator') ? $this->forget($app['translator']) : null);
    }

    /** @return array<mixed> */
    public function load(mixed $locale, mixed $group, mixed $namespace = null): array
    {
        $asked = [(string) ($namespace ?? '*'), (string) $group, (string) $locale];
        [$lines, $files] = [$this->inner->load($locale, $group, $namespace), $this->files(...$asked)];
        $this->given[implode("\0", $asked)] = [...$asked, $files];
        foreach (array_reverse($files) as $file) {
            $own = $group === '*'
                ? json_decode(file_get_contents($file), true)
                : (static fn (): mixed => require $file)();
            is_array($own) || throw new RuntimeException("The translations in $file are not an array or an object.");
            $lines = array_replace_recursive($lines, $own);
        }

        return $lines;
    }

    public function addNamespace(mixed $namespace, mixed $hint): void
    {
        $this->inner->addNamespace($namespace, $hint);
    }

    public function addJsonPath(mixed $path): void
    {
        $this->inner->addJsonPath($path);
    }

    /** @return array<string, string> */
    public function namespaces(): array
    {
        return $this->inner->namespaces();
    }

    /** @param list<mixed> $arguments */
    public function __call(string $method, array $arguments): mixed
    {
        return $this->inner->$method(...$arguments);
    }

    /** @return list<string> The best first. */
    private function files(string $namespace, string $group, string $locale): array
    {
        $vendor = $namespace === '*' ? '' : "vendor/$namespace/";
        $uri = Name::toUri($group === '*' ? "/$locale.json" : "/$vendor$locale/$group.php", 'translation');
        try {
            // The group may be the start of any sentence.
            $tried = $this->themes->locator()->explain($uri);
        } catch (IllegalUriException) {
            return [];
        }

        return array_column(array_filter($tried, static fn (array $one): bool => $one['exists']), 'path');
    }

    /** Drops only what the new theme changes, since the translator keeps the lines of addLines() in the same place. */
    private function forget(object $translator): void
    {
        if (!$translator instanceof Translator) {
            return;
        }
        $loaded = (fn (): array => $this->loaded)->call($translator);
        foreach ($this->given as [$namespace, $group, $locale, $files]) {
            if ($files !== $this->files($namespace, $group, $locale)) {
                unset($loaded[$namespace][$group][$locale]);
            }
        }
        $translator->setLoaded($loaded);
    }
}
