<?php

declare(strict_types=1);

namespace Locator\Tests\Resources\Conformance;

use Locator\Companion\Test\ResourceLocatorTestCase;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;

/** The specification, held against ResourceLocator. */
final class ResourceLocatorTest extends ResourceLocatorTestCase
{
    public static function map(array $mappings): ResourceLocator
    {
        $locator = new ResourceLocator();
        foreach ($mappings as $scheme => $prefixes) {
            array_walk($prefixes, fn (array $paths, string $prefix) => $locator->addPath($scheme, $prefix, $paths));
        }

        return $locator;
    }

    protected function createLocator(array $mappings): ResourceLocatorInterface
    {
        return self::map($mappings);
    }
}
