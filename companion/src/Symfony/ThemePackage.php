<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Project;
use Locator\Companion\Themes;
use Symfony\Component\Asset\PackageInterface;
use Symfony\Component\Asset\VersionStrategy\JsonManifestVersionStrategy;

/**
 * For the setting `theme_assets`: the default asset package, with the themes' assets laid over the public directory.
 *
 * @internal
 */
final class ThemePackage implements PackageInterface
{
    /** @var array<string, JsonManifestVersionStrategy> */
    private array $manifests = [];

    /**
     * @param PackageInterface $base The default package without its versions, for the base path or the host.
     * @param string|null $manifest The application's `json_manifest_path`.
     */
    public function __construct(
        private readonly PackageInterface $inner,
        private readonly PackageInterface $base,
        private readonly Themes $themes,
        private readonly ?string $manifest,
        private readonly bool $isStrict,
    ) {
    }

    public function getVersion(string $path): string
    {
        $address = $this->themes->assets()->override($path);

        return $address === null
            ? ($this->manifestOfTheme($this->isStrict) ?? $this->inner)->getVersion($path)
            : AssetPackage::versionIn($address);
    }

    public function getUrl(string $path): string
    {
        $manifest = str_contains($path, '://') || str_starts_with($path, '//') ? null : $this->manifestOfTheme(false);
        // A theme's file is found even if no manifest names it, and the manifest is strict.
        $address = $this->themes->assets()->override($manifest?->applyVersion($path) ?? $path)
            ?? ($manifest === null ? null : $this->manifestOfTheme($this->isStrict)?->applyVersion($path));

        return $address === null ? $this->inner->getUrl($path) : $this->base->getUrl($address);
    }

    private function manifestOfTheme(bool $isStrict): ?JsonManifestVersionStrategy
    {
        $assets = $this->themes->assets();
        $name = Project::relative($this->manifest ?? '', $assets->public);
        $file = $name === null ? null : $assets->source($name);

        return $file === null
            ? null
            : $this->manifests[(int) $isStrict . $file] ??= new JsonManifestVersionStrategy($file, null, $isStrict);
    }
}
