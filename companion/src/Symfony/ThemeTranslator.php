<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\HttpKernel\CacheWarmer\WarmableInterface;
use Symfony\Component\Translation\Formatter\MessageFormatterInterface;
use Symfony\Component\Translation\MessageCatalogueInterface;
use Symfony\Component\Translation\TranslatorBagInterface;
use Symfony\Contracts\Translation\LocaleAwareInterface;
use Symfony\Contracts\Translation\TranslatorInterface;

/**
 * Decorates Symfony's translator, which answers by itself wherever there are no messages under `translation:`.
 *
 * @internal
 */
final class ThemeTranslator implements
    TranslatorInterface,
    TranslatorBagInterface,
    LocaleAwareInterface,
    WarmableInterface
{
    /** For the present theme. It is false if there is nothing to merge. */
    private MergedTranslator|false|null $merged = null;

    public function __construct(
        private readonly TranslatorInterface&TranslatorBagInterface&LocaleAwareInterface $inner,
        private readonly ThemeMessages $messages,
        private readonly MessageFormatterInterface $formatter,
        Themes $themes,
    ) {
        $themes->onChange($this, static function (self $translator): void {
            $translator->merged = null;
        });
    }

    /** @param array<array-key, mixed> $parameters */
    public function trans(?string $id, array $parameters = [], ?string $domain = null, ?string $locale = null): string
    {
        return ($this->merged() ?? $this->inner)->trans($id ?? '', $parameters, $domain, $locale);
    }

    public function getLocale(): string
    {
        return $this->inner->getLocale();
    }

    public function setLocale(string $locale): void
    {
        $this->inner->setLocale($locale);
    }

    public function getCatalogue(?string $locale = null): MessageCatalogueInterface
    {
        return ($this->merged() ?? $this->inner)->getCatalogue($locale);
    }

    /** @return array<MessageCatalogueInterface> */
    public function getCatalogues(): array
    {
        return $this->inner->getCatalogues();
    }

    /** @return array<string> */
    public function warmUp(string $cacheDir, ?string $buildDir = null): array
    {
        // @mago-expect analysis:too-many-arguments,redundant-cast
        return $this->inner instanceof WarmableInterface ? (array) $this->inner->warmUp($cacheDir, $buildDir) : [];
    }

    /** Symfony's profiler looks for this method. */
    public function getFallbackLocales(): mixed
    {
        return method_exists($this->inner, 'getFallbackLocales') ? $this->inner->getFallbackLocales() : [];
    }

    /** @param list<mixed> $arguments */
    public function __call(string $method, array $arguments): mixed
    {
        $this->merged = null;

        // @mago-expect analysis:string-member-selector
        return $this->inner->$method(...$arguments);
    }

    private function merged(): ?MergedTranslator
    {
        $this->merged ??= $this->messages->layers() === []
            ? false
            : new MergedTranslator($this->inner, $this->messages, $this->formatter);

        return $this->merged ?: null;
    }
}
