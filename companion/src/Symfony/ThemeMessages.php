<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;
use Symfony\Component\Config\ConfigCache;
use Symfony\Component\Config\Resource\DirectoryResource;
use Symfony\Component\HttpKernel\CacheWarmer\CacheWarmerInterface;
use Symfony\Component\Translation\MessageCatalogue;
use Symfony\Component\Translation\Reader\TranslationReaderInterface;

/**
 * The messages under `translation:`, merged key by key, and cached for each theme.
 *
 * @internal
 */
final class ThemeMessages implements CacheWarmerInterface
{
    /** @var array<string, array<string, array<string, array<string, array{string, bool}>>>> */
    private array $loaded = [];

    /** @param Closure(): TranslationReaderInterface $reader */
    public function __construct(
        private readonly Themes $themes,
        private readonly Closure $reader,
        private readonly string $cacheDirectory,
        private readonly bool $debug,
    ) {
    }

    /** @return array<string, array<string, array<string, array{string, bool}>>> By locale, domain and key. */
    public function current(): array
    {
        return $this->loaded[$this->themes->current() ?? ''] ??= Extension::isLoaded()
            ? require $this->cacheIn($this->cacheDirectory)
            : [];
    }

    public function isOptional(): bool
    {
        return true;
    }

    /** @return list<string> */
    public function warmUp(string $cacheDir, ?string $buildDir = null): array
    {
        foreach (Extension::isLoaded() ? [null, ...$this->themes->names()] : [] as $theme) {
            $this->themes->with($theme, fn (): string => $this->cacheIn($cacheDir));
        }

        return [];
    }

    private function cacheIn(string $directory): string
    {
        $name = hash('xxh64', $this->themes->current() ?? '');
        $cache = new ConfigCache("$directory/locator-messages/$name.php", $this->debug);
        if (!$cache->isFresh()) {
            $mapped = fn (): array => $this->themes->locator()->getMappings()['translation'] ?? [];
            $prefixes = $this->themes->with(null, $mapped);
            krsort($prefixes, SORT_STRING);
            $inThemes = $this->themes->directories('/translation');
            $sources = array_filter([...$inThemes, ...array_merge(...array_values($prefixes))], is_dir(...));
            // A theme may get its first translation later.
            $watched = array_filter([...$sources, ...$this->themes->directories()], is_dir(...));
            $resources = array_map(static fn (string $path): object => new DirectoryResource($path), $watched);
            $cache->write('<?php return ' . var_export($this->read($sources), true) . ';', $resources);
        }

        return $cache->getPath();
    }

    /**
     * @param array<string> $directories The best first.
     * @return array<string, array<string, array<string, array{string, bool}>>> Each message, and whether it is ICU's.
     */
    private function read(array $directories): array
    {
        $messages = [];
        foreach ($directories as $directory) {
            $names = preg_filter('~^.+\.([\w@-]+)\.\w+$~', '$1', array_keys(ThemeFiles::in($directory)));
            foreach (array_unique($names) as $locale) {
                ($this->reader)()->read($directory, $catalogue = new MessageCatalogue($locale));
                foreach ($catalogue->all() as $domain => $texts) {
                    foreach ($texts as $key => $text) {
                        $isIcu = $catalogue->defines((string) $key, "$domain+intl-icu");
                        $messages[$locale][$domain][$key] ??= [(string) $text, $isIcu];
                    }
                }
            }
        }

        return $messages;
    }
}
