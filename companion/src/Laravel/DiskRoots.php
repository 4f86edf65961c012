<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Contracts\Config\Repository;
use Illuminate\Contracts\Foundation\Application;
use Illuminate\Filesystem\FilesystemManager;
use InvalidArgumentException;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\ResourceLocator;

/**
 * Keeps a local disk whose root is `cache://` from writing to a directory named `cache:`, since Flysystem strips the
 * slashes. The disk gets the root `cache://.` instead.
 *
 * @internal
 */
final class DiskRoots
{
    /**
     * An application that has no use for this keeps Laravel's own way of making a disk.
     *
     * @param list<string> $streams
     */
    public static function guard(FilesystemManager $manager, Repository $config, array $streams): void
    {
        $roots = array_filter(array_column($config->get('filesystems.disks', []), 'root'), is_string(...));
        if ($streams === [] && array_filter($roots, Name::scheme(...)) === []) {
            return;
        }
        $mend = self::mend(...);
        $manager->extend('local', function (Application $app, array $disk) use ($manager, $mend): object {
            $name = array_search($disk, $app->make('config')->get('filesystems.disks', []), true) ?: 'ondemand';

            return $manager->createLocalDriver(['root' => $mend($app, (string) $disk['root'])] + $disk, $name);
        });
    }

    private static function mend(Application $app, string $root): string
    {
        $scheme = Name::scheme($root);
        if ($scheme === null || $scheme === 'file') {
            return $root;
        }
        $path = ltrim(substr($root, strlen($scheme) + 1), '/');
        if (in_array($scheme, stream_get_wrappers(), true)) {
            return $path !== '' && str_contains($root, '://') ? $root : rtrim("$scheme://./$path", '/');
        }

        return Extension::isLoaded() && $app->make(ResourceLocator::class)->hasScheme($scheme)
            ? throw new InvalidArgumentException("The disk at \"$root\" needs \"$scheme\" among locator.streams.")
            : $root;
    }
}
