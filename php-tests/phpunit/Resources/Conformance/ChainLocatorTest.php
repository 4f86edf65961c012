<?php

declare(strict_types=1);

namespace Locator\Tests\Resources\Conformance;

use Locator\ChainLocator;
use Locator\Companion\Test\ResourceLocatorTestCase;
use Locator\ResourceLocator;
use Psr\ResourceLocation\ResourceLocatorInterface;

/** The specification, held against ChainLocator. */
final class ChainLocatorTest extends ResourceLocatorTestCase
{
    protected function createLocator(array $mappings): ResourceLocatorInterface
    {
        return new ChainLocator(new ResourceLocator(), ResourceLocatorTest::map($mappings));
    }
}
