<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Inventory;
use Locator\Companion\Project;
use Locator\Companion\Themes;
use RuntimeException;
use Symfony\Component\Config\ConfigCache;
use Symfony\Component\Config\Resource\DirectoryResource;
use Symfony\Component\HttpKernel\CacheWarmer\CacheWarmerInterface;
use Symfony\Component\Translation\Exception\InvalidResourceException;
use Symfony\Component\Translation\MessageCatalogue;
use Symfony\Component\Translation\Reader\TranslationReaderInterface;

/**
 * The messages under `translation:`. Those of each theme are cached apart, so a theme costs only what it contains.
 *
 * @internal
 * @phpstan-type Layer array<string, array<string, array<mixed>>> Messages, by locale and domain.
 */
final class ThemeMessages implements CacheWarmerInterface, TranslationReaderInterface
{
    /** @var array<string, Layer> */
    private array $loaded = [];

    /** @param Closure(): TranslationReaderInterface $reader */
    public function __construct(
        private readonly Themes $themes,
        private readonly Closure $reader,
        private readonly string $project,
        private readonly string $cacheDirectory,
        private readonly bool $debug,
    ) {
    }

    /** @return list<Layer> Those that have messages, the lowest first. */
    public function layers(): array
    {
        $layers = [];
        foreach (Extension::isLoaded() ? ['', ...array_reverse($this->themes->files('translation'))] : [] as $path) {
            /** @var Layer $layer */
            $layer = $this->loaded[$path] ?? require $this->cache($path, $this->cacheDirectory);
            $layers[] = $this->loaded[$path] = $layer;
        }

        return array_values(array_filter($layers));
    }

    public function layOver(MessageCatalogue $catalogue): void
    {
        foreach ($this->layers() as $layer) {
            foreach ($layer[$catalogue->getLocale()] ?? [] as $domain => $messages) {
                $catalogue->add($messages, $domain);
            }
        }
    }

    /** This is the reader of `debug:translation`, which asks no translator. */
    public function read(string $directory, MessageCatalogue $catalogue): void
    {
        ($this->reader)()->read($directory, $catalogue);
        $this->layOver($catalogue);
    }

    public function isOptional(): bool
    {
        return true;
    }

    /** @return list<string> */
    public function warmUp(string $cacheDir, ?string $buildDir = null): array
    {
        $themes = array_map(static fn (string $path): string => "$path/translation", [...$this->themes->all()]);
        foreach (Extension::isLoaded() ? ['', ...array_values(array_filter($themes, is_dir(...)))] : [] as $directory) {
            $this->cache($directory, $cacheDir);
        }

        return [];
    }

    /** @param string $directory A theme's, or empty for all that are mapped. */
    private function cache(string $directory, string $cacheDirectory): string
    {
        $name = hash('xxh64', Project::relative($directory, $this->project) ?? $directory);
        $cache = new ConfigCache("$cacheDirectory/locator-messages/$name.php", $this->debug);
        if (!$cache->isFresh()) {
            $prefixes = $directory === '' ? $this->themes->locatorOf(null)->getMappings()['translation'] ?? [] : [];
            krsort($prefixes, SORT_STRING);
            $sources = array_filter([$directory, ...array_merge(...array_values($prefixes))], is_dir(...));
            $resources = array_map(static fn (string $at): DirectoryResource => new DirectoryResource($at), $sources);
            $messages = var_export($this->readAll(array_reverse($sources)), true);
            $cache->write("<?php return $messages;", $resources);
        }

        return $cache->getPath();
    }

    /**
     * @param array<string> $directories The lowest first.
     * @return Layer
     */
    private function readAll(array $directories): array
    {
        $catalogues = $messages = [];
        foreach ($directories as $directory) {
            $files = Inventory::in($directory);
            foreach (array_unique(preg_filter('~^.+\.([\w@-]+)\.\w+$~', '$1', $files) ?? []) as $locale) {
                try {
                    ($this->reader)()->read($directory, $catalogues[$locale] ??= new MessageCatalogue($locale));
                } catch (InvalidResourceException $cause) {
                    $names = implode(' or ', preg_grep("~\.$locale\.\w+$~", $files) ?: []);
                    throw new RuntimeException("The translations in $names are invalid: {$cause->getMessage()}");
                }
            }
        }
        foreach ($catalogues as $locale => $catalogue) {
            foreach (array_map(strval(...), $catalogue->getDomains()) as $domain) {
                $messages[$locale][$domain] = $catalogue->all($domain);
                $messages[$locale]["$domain+intl-icu"] = $catalogue->all("$domain+intl-icu");
            }
        }

        return $messages;
    }
}
