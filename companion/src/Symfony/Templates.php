<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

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
        $files = $this->themes->with(null, fn (): array => $this->inventory()?->declared($this->patterns()) ?? []);
        foreach ($this->themes->all() as $directory) {
            $own = Inventory::ofTheme($directory, $this->schemes())->declared($this->patterns());
            $files += array_combine($own, $own);
        }

        return array_unique($files);
    }

    /** @return array<string, array<string, list<string>>> Scheme => prefix => directories or URIs. */
    public function mappings(): array
    {
        return $this->inventory()?->declaredMappings() ?? [];
    }

    /** @return list<string> Every name that may be a template, for a caller that passes over what does not compile. */
    public function names(): array
    {
        $inventory = $this->inventory();

        return $inventory === null ? [] : array_keys($this->in($inventory) + $inventory->inPackages($this->patterns()));
    }

    /** @return list<string> The same for one theme's own files, first by the names that Symfony would give them. */
    public function namesIn(string $theme): array
    {
        $uris = array_keys($this->in(Inventory::ofTheme($theme, $this->schemes())));
        $views = array_map(rawurldecode(...), preg_filter('~^view:/~', '', $uris));

        return [...preg_replace('~^bundles/([^/]+?)(Bundle)?/~', '@$1/', $views), ...$uris];
    }

    /** @return array<string, string> */
    private function in(Inventory $inventory): array
    {
        // Like Symfony's own directory of templates, `view` holds nothing else, whatever a file's ending.
        return $inventory->below('view:/', $this->patterns ?: ['']) + $inventory->declared($this->patterns());
    }

    private function inventory(): ?Inventory
    {
        return Extension::isLoaded() ? new Inventory($this->themes->locator(), $this->schemes()) : null;
    }

    /** @return list<string>|null */
    private function schemes(): ?array
    {
        return $this->schemes === null ? null : ['view', ...$this->schemes];
    }
}
