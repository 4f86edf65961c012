<?php

declare(strict_types=1);

namespace Locator\Measure;

use RuntimeException;

/** Its message is for the user. */
final class Failure extends RuntimeException
{
}
