<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/** What a request costs an FPM worker in system calls, on the three kinds of traffic that workers have. */
final class SystemCalls
{
    /**
     * The servers run side by side, so that they share one pause.
     *
     * @param array<string, array{string, array<string, string|int>, bool}> $setups The page, the settings, and whether
     *     the extension is loaded.
     * @return array<string, array<string, int>> Traffic => setup => calls.
     */
    public static function of(array $setups): array
    {
        [$logs, $servers] = [new Tree(), []];
        foreach (array_keys($setups) as $n => $name) {
            $fpm = new Fpm($setups[$name][1], 1, $setups[$name][2], tool: ['strace', '-D', '-ff', '-o', "$logs/$n"]);
            $servers[$name] = [$fpm, $setups[$name][0], "$logs/$n"];
        }
        $each = static fn (callable $count): array
            => array_map(static fn (array $one): int => $count(...$one), $servers);

        // The least of several, since any one may be the request in which remembered hits run out.
        $counts['back to back'] = $each(static fn (Fpm $fpm, string $page, string $log): int
            => min(array_map(static fn (): int => self::count($fpm, $page, $log), range(1, 5))));
        sleep(3);
        $counts['3 s apart'] = $each(self::count(...));
        $counts["a new worker's first"] = $each(static function (Fpm $fpm, string $page, string $log): int {
            $fpm->replaceWorker();

            return self::count($fpm, $page, $log);
        });

        return $counts;
    }

    private static function count(Fpm $fpm, string $page, string $log): int
    {
        return count(self::during($fpm, $page, $log));
    }

    /**
     * From the worker's accepting a request to its waiting for the next. The server runs under `strace -D -ff -o $log`.
     *
     * @return list<string>
     */
    public static function during(Fpm $fpm, string $page, string $log): array
    {
        $fpm->get($page);
        $file = "$log." . $fpm->workers()[0];
        for ($tries = 0; $tries < 3000; $tries++) {
            $requests = preg_split('~^accept4?\(.*\n?~m', file_get_contents($file));
            if (count($requests) > 2 && end($requests) === '') {
                return explode("\n", prev($requests), -1);
            }
            usleep(10_000);
        }
        throw new RuntimeException("$file shows no whole request");
    }
}
