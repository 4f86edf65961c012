<?php

declare(strict_types=1);

namespace Locator\Tests\Resources\Conformance;

use Locator\Companion\Test\ResourceLocatorTestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\ResourceLocatorInterface;

/** The specification, held against MirrorLocator. */
final class MirrorLocatorTest extends ResourceLocatorTestCase
{
    protected function createLocator(array $mappings): ResourceLocatorInterface
    {
        return ResourceLocatorTest::map($mappings)->mirror((new Tree())->path);
    }
}
