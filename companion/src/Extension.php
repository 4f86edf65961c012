<?php

declare(strict_types=1);

namespace Locator\Companion;

use LogicException;

/**
 * Whether this PHP has the extension, and what to say if it does not.
 *
 * @internal
 */
final class Extension
{
    public static function isLoaded(): bool
    {
        return extension_loaded('locator');
    }

    /** @param string $subject What needs the extension, as the start of a sentence. */
    public static function assertLoadedFor(string $subject): void
    {
        self::isLoaded() || throw self::missingFor($subject);
    }

    public static function missingFor(string $subject): LogicException
    {
        return new LogicException(
            "$subject needs ext-locator, and this PHP has not loaded the locator extension."
            . ' Install it, and add extension=locator to php.ini.',
        );
    }
}
