<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\Asset\PackageInterface;

/**
 * The asset package `locator`. The default package gives the base path or the host.
 *
 * @internal
 */
final class AssetPackage implements PackageInterface
{
    public function __construct(private readonly Themes $themes, private readonly PackageInterface $default)
    {
    }

    public function getVersion(string $path): string
    {
        return explode('?v=', $this->themes->asset($path))[1];
    }

    public function getUrl(string $path): string
    {
        [$path, $query] = explode('?', $this->themes->asset($path));
        $url = $this->default->getUrl($path);

        return $url . (str_contains($url, '?') ? '&' : '?') . $query;
    }
}
