<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\Asset\PackageInterface;

/**
 * The asset package `locator`.
 *
 * @internal
 */
final class AssetPackage implements PackageInterface
{
    /** @param PackageInterface $base The default package without its versions, for the base path or the host. */
    public function __construct(private readonly Themes $themes, private readonly PackageInterface $base)
    {
    }

    public function getVersion(string $path): string
    {
        return self::versionIn($this->themes->asset($path));
    }

    public function getUrl(string $path): string
    {
        return $this->base->getUrl($this->themes->asset($path));
    }

    /** The version is the last part of the query. */
    public static function versionIn(string $address): string
    {
        return substr($address, strcspn($address, '#') - 16, 16);
    }
}
