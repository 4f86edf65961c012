<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\CopyRuleTestCase;
use Locator\Tests\Support\ThemedSymfonySite;

final class SymfonyCopyRuleTest extends CopyRuleTestCase
{
    protected const SITE = ThemedSymfonySite::class;
    protected const SEEDS = 3;
}
