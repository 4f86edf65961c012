<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Translation\Loader;
use Illuminate\Translation\Translator;
use JsonException;
use Locator\Companion\Name;
use Locator\Companion\Themes;
use Psr\ResourceLocation\IllegalUriException;
use ReflectionProperty;
use RuntimeException;

/**
 * Lays the files under `translation:` over what Laravel's loader gives, key by key.
 *
 * @internal
 */
final class ThemeTranslations implements Loader
{
    /** @var array<array{string, string, string, array<mixed>}> Each locale, group and namespace, with its lines. */
    private array $given = [];
    /** @var list<string>|null The themes' directories when those were loaded. */
    private ?array $layers = null;

    public function __construct(private readonly Loader $inner, private readonly Themes $themes)
    {
    }

    /**
     * @param string $locale
     * @param string $group
     * @param string|null $namespace
     * @return array<mixed>
     */
    public function load(mixed $locale, mixed $group, mixed $namespace = null): array
    {
        $lines = $this->inner->load($locale, $group, $namespace);
        $namespace ??= '*';
        $name = match (true) {
            $namespace === '*' => $group === '*' ? "$locale.json" : "$locale/$group.php",
            isset($this->namespaces()[$namespace]) => "vendor/$namespace/$locale/$group.php",
            default => null,
        };
        foreach ($name === null ? [] : array_reverse($this->files($name)) as $file) {
            $lines = array_replace_recursive($lines, self::read($file));
        }
        $this->layers ??= $this->themes->files('translation');
        $this->given["$locale\0$group\0$namespace"] = [$locale, $group, $namespace, $lines];

        return $lines;
    }

    /**
     * @param string $namespace
     * @param string $hint
     */
    public function addNamespace(mixed $namespace, mixed $hint): void
    {
        $this->inner->addNamespace($namespace, $hint);
    }

    /** @param string $path */
    public function addJsonPath(mixed $path): void
    {
        $this->inner->addJsonPath($path);
    }

    /** @return array<mixed> */
    public function namespaces(): array
    {
        return $this->inner->namespaces();
    }

    /** @param list<mixed> $arguments */
    public function __call(string $method, array $arguments): mixed
    {
        // @mago-expect analysis:string-member-selector
        return $this->inner->$method(...$arguments);
    }

    /** For a translator that was made before the application had any theme. */
    public function join(Translator $translator): self
    {
        (new ReflectionProperty(Translator::class, 'loader'))->setValue($translator, $this);
        $this->layers = [];
        foreach (self::loadedBy($translator) as $namespace => $groups) {
            foreach ($groups as $group => $locales) {
                foreach (array_keys($locales) as $locale) {
                    $asked = ["$locale", "$group", "$namespace"];
                    $this->given[] = [...$asked, $this->inner->load(...$asked)];
                }
            }
        }

        return $this;
    }

    /** For a change of theme. The translator keeps the lines of addLines() among the loaded ones, and they must stay. */
    public function reload(Translator $translator): void
    {
        if ($this->layers === null || $this->layers === $this->themes->files('translation')) {
            return;
        }
        $loaded = self::loadedBy($translator);
        $given = $this->given;
        $this->given = [];
        $this->layers = null;
        foreach ($given as [$locale, $group, $namespace, $lines]) {
            $added = self::added($loaded[$namespace][$group][$locale] ?? [], $lines);
            unset($loaded[$namespace][$group][$locale]);
            if (empty($loaded[$namespace][$group])) {
                unset($loaded[$namespace][$group]);
            }
            if ($added !== []) {
                $lines = $this->load($locale, $group, $namespace);
                $loaded[$namespace][$group][$locale] = array_replace_recursive($lines, $added);
            }
        }
        $translator->setLoaded($loaded);
    }

    /** @return array<array<array<array<mixed>>>> By namespace, group and locale. */
    private static function loadedBy(Translator $translator): array
    {
        /** @var array<array<array<array<mixed>>>> */
        return (new ReflectionProperty(Translator::class, 'loaded'))->getValue($translator);
    }

    /**
     * @param array<mixed> $lines
     * @param array<mixed> $before
     * @return array<mixed>
     */
    private static function added(array $lines, array $before): array
    {
        $added = [];
        foreach ($lines === $before ? [] : array_keys($lines) as $key) {
            if ($lines[$key] !== ($before[$key] ?? null)) {
                $areGroups = is_array($lines[$key]) && is_array($before[$key] ?? null);
                $added[$key] = $areGroups ? self::added($lines[$key], $before[$key]) : $lines[$key];
            }
        }

        return $added;
    }

    /** @return array<string> The best first. */
    private function files(string $name): array
    {
        try {
            // The group may be the start of any sentence.
            return $this->themes->locatorOf(null)->hasScheme('translation')
                ? $this->themes->locator()->findResourceVariants(Name::toUri("/$name", 'translation'))
                : $this->themes->files("translation/$name");
        } catch (IllegalUriException) {
            return [];
        }
    }

    /** @return array<mixed> */
    private static function read(string $file): array
    {
        try {
            /** @var array<mixed>|scalar|null $lines */
            $lines = str_ends_with($file, '.json')
                ? json_decode((string) file_get_contents($file), true, flags: JSON_THROW_ON_ERROR)
                : require $file;
        } catch (JsonException $cause) {
            throw new RuntimeException("The translation file $file contains invalid JSON: {$cause->getMessage()}.");
        }

        return is_array($lines) ? $lines : throw new RuntimeException("The translations in $file are not an array.");
    }
}
