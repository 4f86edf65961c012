<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Generator;
use Locator\Companion\Extension;
use Locator\Companion\Inventory;
use Locator\Companion\Themes;

/**
 * The Twig templates that URIs name. There are none where the extension is missing.
 *
 * @internal
 */
final class Templates
{
    /**
     * @param list<string>|null $schemes What templates may name besides `view`; null is all.
     * @param list<string> $patterns Symfony's `twig.file_name_pattern`.
     */
    public function __construct(
        private readonly Themes $themes,
        private readonly ?array $schemes,
        private readonly array $patterns = [],
    ) {
    }

    /** @return non-empty-list<string> What the name of a template looks like. */
    public function patterns(): array
    {
        return $this->patterns ?: ['.twig'];
    }

    /**
     * @return array<string, string> The winning templates of the schemes that were mapped on purpose, by URI, and
     *     those of each theme, by path.
     */
    public function files(): array
    {
        $declared = fn (): array => $this->inventory()?->declared($this->patterns()) ?? [];
        $files = $this->themes->with(null, $declared);
        foreach ($this->themes->names() as $theme) {
            $own = array_diff($this->themes->with($theme, $declared), $files);
            $files += array_combine($own, $own);
        }

        return array_unique($files);
    }

    /** @return array<string, array<string, list<string>>> Scheme => prefix => directories or URIs. */
    public function mappings(): array
    {
        return $this->inventory()?->declaredMappings() ?? [];
    }

    /**
     * Every name that may be a template, for a caller that passes over what does not compile.
     *
     * @return Generator<string>
     */
    public function names(): Generator
    {
        $inventory = $this->inventory();
        if ($inventory !== null) {
            // Like Symfony's own directory of templates, `view` holds nothing else, whatever a file's ending.
            $files = $inventory->below('view:/', $this->patterns ?: ['']) + $inventory->declared($this->patterns());
            yield from array_keys($files + $inventory->inPackages($this->patterns()));
        }
    }

    private function inventory(): ?Inventory
    {
        $schemes = $this->schemes === null ? null : ['view', ...$this->schemes];

        return Extension::isLoaded() ? new Inventory($this->themes->locator(), $schemes) : null;
    }
}
