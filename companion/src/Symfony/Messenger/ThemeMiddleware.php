<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Messenger;

use Locator\Companion\Themes;
use Symfony\Component\Messenger\Envelope;
use Symfony\Component\Messenger\Middleware\MiddlewareInterface;
use Symfony\Component\Messenger\Middleware\StackInterface;
use Symfony\Component\Messenger\Stamp\ReceivedStamp;

/**
 * For the setting `theme_jobs`: stamps each message with the theme, and handles it under that.
 *
 * @internal
 */
final class ThemeMiddleware implements MiddlewareInterface
{
    public function __construct(private readonly Themes $themes)
    {
    }

    public function handle(Envelope $envelope, StackInterface $stack): Envelope
    {
        $stamp = $envelope->last(ThemeStamp::class);
        if (!$stamp instanceof ThemeStamp) {
            $isFromQueue = $envelope->last(ReceivedStamp::class) !== null;
            $stamp = new ThemeStamp($isFromQueue ? $this->themes->default : $this->themes->current());
            $envelope = $envelope->with($stamp);
        }
        $this->themes->assertFitForJob($stamp->theme);

        return $this->themes->with($stamp->theme, static fn (): Envelope => $stack->next()->handle($envelope, $stack));
    }
}
