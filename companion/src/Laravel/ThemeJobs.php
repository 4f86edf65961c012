<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Container\Container;
use Illuminate\Contracts\Events\Dispatcher;
use Illuminate\Contracts\Queue\Job;
use Illuminate\Queue\Events\JobExceptionOccurred;
use Illuminate\Queue\Events\JobProcessed;
use Illuminate\Queue\Events\JobProcessing;
use Illuminate\Queue\Queue;
use Locator\Companion\Themes;
use WeakMap;

/**
 * For the setting `theme_jobs`: puts the theme into each job's payload, and runs the job under it.
 *
 * @internal
 */
final class ThemeJobs
{
    private const KEY = 'locator:theme';

    /** @var WeakMap<Job, list<string|null>> The theme to go back to, since a job may run inside other work. */
    private WeakMap $outer;

    public function __construct(private readonly Themes $themes, Dispatcher $events)
    {
        $this->outer = new WeakMap();
        Queue::createPayloadUsing(self::payload(...));
        $events->listen(JobProcessing::class, $this->begin(...));
        $events->listen([JobProcessed::class, JobExceptionOccurred::class], $this->end(...));
    }

    /** @return array<string, string|null> */
    private static function payload(): array
    {
        // Laravel keeps this callback for the whole process, in which another application may have booted since.
        $app = Container::getInstance();
        /** @var self|null $jobs */
        $jobs = $app->resolved(self::class) ? $app->make(self::class) : null;

        return $jobs === null ? [] : [self::KEY => $jobs->themes->current()];
    }

    private function begin(JobProcessing $event): void
    {
        /** @var array<string, string|null> $payload */
        $payload = $event->job->payload();
        $theme = array_key_exists(self::KEY, $payload) ? $payload[self::KEY] : $this->themes->default;
        $this->themes->assertFitForJob($theme);
        $this->outer[$event->job] = [$this->themes->current()];
        $this->themes->select($theme);
    }

    private function end(JobProcessed|JobExceptionOccurred $event): void
    {
        foreach ($this->outer[$event->job] ?? [] as $theme) {
            $this->themes->select($theme);
        }
    }
}
