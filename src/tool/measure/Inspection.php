<?php

declare(strict_types=1);

namespace Locator\Measure;

/** Whether a page answers the same on both sides, how its classes are loaded on ours, and why not natively. */
final class Inspection
{
    private const COMPOSERS_LOADER = 'Composer\Autoload\ClassLoader';

    /** @var list<string> */
    public array $differences = [];
    /** @var list<string> */
    public array $remarks = [];
    public readonly Visit $composers;
    public readonly Visit $ours;

    public function __construct(Page $page, Setup $composers, private readonly Setup $setup)
    {
        [$theirServer, $ourServer] = [new Server($composers, true), new Server($setup, true)];
        // The application may fill its own caches in the first request.
        $page->keepCookies(self::succeeded(new Visit($page, $theirServer))->response);
        $visits = [];
        for ($count = 0; $count < Timing::warmUps($setup); $count++) {
            $visits[] = $visit = new Visit($page, $ourServer);
            if ($visit->failure !== null) {
                break;
            }
        }
        $before = self::succeeded(new Visit($page, $theirServer));
        $best = $between = new Visit($page, $ourServer);
        $this->composers = self::succeeded(new Visit($page, $theirServer));
        foreach ([...$visits, $between] as $visit) {
            // Now and then a request checks the list of automatic preloading, and preloads nothing.
            $best = $visit->counts['preloaded'] > $best->counts['preloaded'] ? $visit : $best;
            $this->compare($visit, $before);
        }
        $this->ours = $best;
        $this->differences = array_values(array_unique($this->differences));
        $bodies = [$before->response->body, $this->composers->response->body];
        if (count(array_unique($bodies)) === 1 && !in_array($between->response->body, $bodies, true)) {
            $this->remarks[] = 'The body differs between the sides, although it is the same twice under Composer.';
        }
        if ($this->composers->counts['loaded'] > 0) {
            $this->remarks[] = 'The application switches a native loader on itself, so both sides have one.';
        }
        [$native, $all] = [$best->counts['loaded'] + $best->counts['preloaded'], count($best->report['files'])];
        if ($this->reason() === null && $all - $native > max($native, 20)) {
            $this->remarks[] = "Only $native of its $all classes are loaded natively: {$this->whyNotNative()}.";
        }
    }

    /** Why a count is zero. An application that wraps Composer's loader may load its wrapper natively, and no more. */
    public function reason(): ?string
    {
        ['loaded' => $loaded, 'bound' => $bound, 'preloaded' => $preloaded] = $this->ours->counts;
        $report = $this->ours->report;

        return match (true) {
            $preloaded > 0 => null,
            $loaded === 0, !in_array(true, array_column($report['loaders'], 'native'), true) => $this->whyNotNative(),
            $bound === 0 => $report['reason'] ?? 'OPcache lacks the files, or they do more than declare a class',
            $this->setup->isOn('locator.auto_preload') => $report['autoPreloadReason'] ?? 'each request was a check',
            default => null,
        };
    }

    private static function succeeded(Visit $visit): Visit
    {
        $location = $visit->response->headers('Location')[0] ?? null;
        $status = $visit->response->status;

        return match (true) {
            $visit->failure !== null => throw new Failure(
                "The page fails even without the extension: $visit->failure",
                $status,
            ),
            $location !== null && intdiv($status, 100) === 3 => throw new Failure(
                "The page only redirects, with the status $status, to $location. Measure that address instead, or "
                . 'pass what the page needs with --param, such as HTTP_HOST or HTTP_COOKIE.',
                $status,
            ),
            default => $visit,
        };
    }

    /** A class counts if Composer's side has had it from one file both times. */
    private function compare(Visit $visit, Visit $before): void
    {
        $statuses = [$before->response->status, $this->composers->response->status];
        $status = $visit->response->status;
        if ($visit->failure !== null) {
            $this->differences[] = "It fails with the extension: $visit->failure";
        } elseif (!in_array($status, $statuses, true)) {
            $this->differences[] = "Its status is $status with the extension, and $statuses[0] without.";
        }
        $steady = array_intersect_assoc($before->report['files'], $this->composers->report['files']);
        foreach ($steady as $class => $file) {
            $ours = $visit->report['files'][$class] ?? $file;
            if ($ours !== $file) {
                $this->differences[] = "$class comes from $ours with the extension, and from $file without.";
            }
        }
    }

    private function whyNotNative(): string
    {
        ['loaders' => $loaders, 'files' => $files] = $this->ours->report;
        $others = [];
        foreach ($loaders as ['class' => $class, 'native' => $isNative, 'reason' => $reason]) {
            if (!$isNative && str_ends_with($class, self::COMPOSERS_LOADER)) {
                return "Composer's loader is left alone, as $reason";
            }
            $others = $isNative ? $others : [...$others, $class];
        }
        $names = implode(', ', array_unique($others));

        return match (true) {
            $this->setup->isOn('opcache.preload') => 'opcache.preload has declared the classes already',
            count($others) < count($loaders) => "the page does not ask Composer's loader for its classes"
                . ($others === [] ? '' : ", and has these other loaders: $names"),
            $others === [] => 'the page has no autoloader',
            isset($files[self::COMPOSERS_LOADER]) => "the application has taken Composer's loader off the autoloader "
                . "stack, and wraps or replaces it with its own ($names)",
            default => "the application does not use Composer's loader, but its own ($names)",
        };
    }
}
