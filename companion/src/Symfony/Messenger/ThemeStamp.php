<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Messenger;

use Symfony\Component\Messenger\Stamp\StampInterface;

/**
 * The theme that was selected when a message was dispatched. Queues hold these, so its name and property must stay.
 *
 * @internal
 */
final class ThemeStamp implements StampInterface
{
    public function __construct(public readonly ?string $theme = null)
    {
    }
}
