<?php

declare(strict_types=1);

namespace Locator\Companion;

use Composer\Autoload\ClassLoader;
use Locator\ResourceLocator;
use LogicException;

/**
 * The Composer project that this package is installed in.
 *
 * @internal
 */
final class Project
{
    /** @param list<string> $streams Schemes to serve as stream wrappers, unless they have one. */
    public static function locator(array $streams = []): ResourceLocator
    {
        extension_loaded('locator') || throw new LogicException('This PHP has not loaded the locator extension.');
        foreach (ClassLoader::getRegisteredLoaders() as $loader) {
            if ($loader->findFile(self::class) !== false) {
                $free = array_diff(array_map(strtolower(...), $streams), stream_get_wrappers());

                return ResourceLocator::fromComposer($loader)->registerStreamWrapper(...array_unique($free));
            }
        }

        throw new LogicException('No loader of Composer 2 has ext-locator/companion; install it with Composer.');
    }
}
