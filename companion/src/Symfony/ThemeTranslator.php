<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Symfony\Component\HttpKernel\CacheWarmer\WarmableInterface;
use Symfony\Component\Translation\Formatter\IntlFormatterInterface;
use Symfony\Component\Translation\Formatter\MessageFormatterInterface;
use Symfony\Component\Translation\MessageCatalogueInterface;
use Symfony\Component\Translation\TranslatorBagInterface;
use Symfony\Contracts\Translation\LocaleAwareInterface;
use Symfony\Contracts\Translation\TranslatableInterface;
use Symfony\Contracts\Translation\TranslatorInterface;

/**
 * Puts the messages under `translation:` before those that Symfony's translator has for the same locale.
 *
 * @internal
 */
final class ThemeTranslator implements
    TranslatorInterface,
    TranslatorBagInterface,
    LocaleAwareInterface,
    WarmableInterface
{
    public function __construct(
        private readonly TranslatorInterface&TranslatorBagInterface&LocaleAwareInterface $inner,
        private readonly ThemeMessages $messages,
        private readonly MessageFormatterInterface $formatter,
    ) {
    }

    /** @param array<string, mixed> $parameters */
    public function trans(?string $id, array $parameters = [], ?string $domain = null, ?string $locale = null): string
    {
        [$messages, $catalogue] = [$this->messages->current(), $this->inner->getCatalogue($locale)];
        for (; $id !== null && $catalogue !== null; $catalogue = $catalogue->getFallbackCatalogue()) {
            $message = $messages[$catalogue->getLocale()][$domain ?? 'messages'][$id] ?? null;
            if ($message !== null) {
                return $this->format($message[0], $message[1], $catalogue->getLocale(), $parameters);
            } elseif ($catalogue->defines($id, $domain ?? 'messages')) {
                break;
            }
        }

        return $this->inner->trans($id, $parameters, $domain, $locale);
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
        return $this->inner->getCatalogue($locale);
    }

    /** @return list<MessageCatalogueInterface> */
    public function getCatalogues(): array
    {
        return $this->inner->getCatalogues();
    }

    /** @return list<string> */
    public function warmUp(string $cacheDir, ?string $buildDir = null): array
    {
        return $this->inner instanceof WarmableInterface ? (array) $this->inner->warmUp($cacheDir, $buildDir) : [];
    }

    /** @param list<mixed> $arguments */
    public function __call(string $method, array $arguments): mixed
    {
        return $this->inner->$method(...$arguments);
    }

    /** @param array<string, mixed> $parameters */
    private function format(string $message, bool $isIcu, string $locale, array $parameters): string
    {
        // Symfony 7.3 has parameters that hold for every message.
        $parameters += method_exists($this->inner, 'getGlobalParameters') ? $this->inner->getGlobalParameters() : [];
        $translate = fn (mixed $one): mixed
            => $one instanceof TranslatableInterface ? $one->trans($this, $locale) : $one;

        return $isIcu && $this->formatter instanceof IntlFormatterInterface
            ? $this->formatter->formatIntl($message, $locale, array_map($translate, $parameters))
            : $this->formatter->format($message, $locale, array_map($translate, $parameters));
    }
}
