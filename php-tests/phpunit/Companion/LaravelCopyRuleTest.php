<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\CopyRuleTestCase;
use Locator\Tests\Support\ThemedLaravelSite;

final class LaravelCopyRuleTest extends CopyRuleTestCase
{
    protected const SITE = ThemedLaravelSite::class;
    protected const SEEDS = 6;
}
