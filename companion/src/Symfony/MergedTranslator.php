<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Symfony\Component\Translation\Formatter\MessageFormatterInterface;
use Symfony\Component\Translation\MessageCatalogue;
use Symfony\Component\Translation\MessageCatalogueInterface;
use Symfony\Component\Translation\Translator;
use Symfony\Component\Translation\TranslatorBagInterface;
use WeakMap;

/**
 * Symfony's translator, with one theme's messages in its catalogues. Plurals, ICU, fallback locales and parameters that
 * are translated in turn are all left to Symfony.
 *
 * @internal
 */
final class MergedTranslator extends Translator
{
    /** @var WeakMap<MessageCatalogueInterface, MessageCatalogue> */
    private WeakMap $merged;

    public function __construct(
        private readonly TranslatorBagInterface $inner,
        private readonly ThemeMessages $messages,
        MessageFormatterInterface $formatter,
    ) {
        parent::__construct('en', $formatter);
        $this->merged = new WeakMap();
        /** @var array<string, string> $parameters Symfony 7.3 has some that hold for every message. */
        $parameters = method_exists($inner, 'getGlobalParameters') ? $inner->getGlobalParameters() : [];
        foreach ($parameters as $id => $value) {
            // @mago-expect analysis:non-existent-method
            $this->addGlobalParameter($id, $value);
        }
    }

    public function getLocale(): string
    {
        return $this->inner->getCatalogue()->getLocale();
    }

    public function getCatalogue(?string $locale = null): MessageCatalogueInterface
    {
        $own = $this->inner->getCatalogue($locale);

        return $this->merged[$own] ??= $this->merge($own);
    }

    private function merge(MessageCatalogueInterface $own): MessageCatalogue
    {
        $merged = $own instanceof MessageCatalogue ? clone $own : new MessageCatalogue($own->getLocale(), $own->all());
        $this->messages->layOver($merged);
        $fallback = $own->getFallbackCatalogue();
        if ($fallback !== null) {
            $merged->addFallbackCatalogue($this->merge($fallback));
        }

        return $merged;
    }
}
