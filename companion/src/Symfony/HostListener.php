<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Hosts;
use Symfony\Component\HttpFoundation\Exception\SuspiciousOperationException;
use Symfony\Component\HttpKernel\Event\RequestEvent;

/**
 * For the setting `hosts`.
 *
 * @internal
 */
final class HostListener
{
    /** Before all of Symfony's listeners that may end in an error page. */
    public const PRIORITY = 1024;

    public function __construct(private readonly Hosts $hosts)
    {
    }

    public function __invoke(RequestEvent $event): void
    {
        try {
            if ($event->isMainRequest()) {
                $this->hosts->select($event->getRequest()->getHost());
            }
        } catch (SuspiciousOperationException) {
            // Symfony refuses such a host a moment later.
        }
    }
}
