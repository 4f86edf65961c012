<?php

declare(strict_types=1);

namespace Locator\Companion;

use Locator\ResourceLocator;

/**
 * The stream wrappers of the application that booted last. PHP has one wrapper for a scheme in the whole process.
 *
 * @internal
 */
final class Streams
{
    /** @var list<string> */
    private static array $held = [];

    /**
     * Serves these schemes in place of an earlier application's. A wrapper that other code registered is left alone.
     *
     * @param list<string> $schemes
     * @param ResourceLocator|null $locator Null where the extension is missing.
     */
    public static function serve(array $schemes, ?ResourceLocator $locator): void
    {
        self::release();
        foreach (array_diff(array_unique(array_map(strtolower(...), $schemes)), stream_get_wrappers()) as $scheme) {
            if ($locator === null) {
                stream_wrapper_register($scheme, MissingExtensionStream::class);
            } else {
                $locator->registerStreamWrapper($scheme);
            }
            self::$held[] = $scheme;
        }
    }

    public static function release(): void
    {
        if (self::$held === []) {
            return;
        }
        foreach (array_intersect(self::$held, stream_get_wrappers()) as $scheme) {
            stream_wrapper_unregister($scheme);
        }
        self::$held = [];
        // PHP remembers the last URL that it examined, whichever wrapper answered.
        clearstatcache();
    }
}
