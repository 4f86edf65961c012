<?php

declare(strict_types=1);

namespace Locator\Companion;

/**
 * Holds a scheme where the extension is missing. PHP would otherwise take `cache://a` for a relative path.
 *
 * @internal
 */
final class MissingExtensionStream
{
    /** PHP sets this on every wrapper. */
    public mixed $context = null;

    /** @param list<mixed> $arguments Each operation that starts with a new wrapper has the URL first. */
    public function __call(string $operation, array $arguments): never
    {
        throw Extension::missingFor("The URL \"$arguments[0]\"");
    }
}
