<?php

declare(strict_types=1);

namespace Locator\Soak;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\VendorSite;

/** Four workers trust a vendor directory, while its package is replaced again and again. */
final class VendorTrustTest extends TestCase
{
    private const REQUESTS = 100_000;

    public function testNoStaleFileAfterAnUpdateAndFlatMemory(): void
    {
        $site = new VendorSite();
        $fpm = $site->serve(['opcache.memory_consumption' => 8, 'opcache.interned_strings_buffer' => 1], 4);
        $site->put($reset = "$site->home/reset.php", '<?php opcache_reset();');
        $workers = $fpm->workers();
        mt_srand(13);
        [$trusted, $version, $isAfterUpdate] = [[], 1, false];
        for ($sent = $round = 0; $sent < self::REQUESTS; $sent += count($pending), $round++) {
            $sent >= self::REQUESTS / 5 && $before ??= array_map(Fpm::residentBytes(...), $workers);
            // OPcache itself may give a worker the old script while another worker is discarding it, also without us:
            // see zend_accel_discard_script(). So each changed file is first wanted by one request alone.
            $queries = [mt_rand(0, 24) ? [] : ['rare' => '1'], ...array_fill(0, $isAfterUpdate ? 0 : 3, [])];
            $pending = array_map(fn (array $query) => $fpm->send($site->page, $query), $queries);
            // While those are being served. They may get either version, and all later ones only the new one.
            [$event, $allowed] = [mt_rand(0, 999), [$version]];
            if ($isAfterUpdate = $event < 5) {
                $site->edit("$site->home/next", 'lib', (string) ($allowed[] = ++$version));
                foreach (glob("$site->home/next/{,src/}*.php", GLOB_BRACE) as $file) {
                    rename($file, str_replace("$site->home/next", "$site->app/vendor/acme/lib", $file));
                }
                touch("$site->app/vendor/composer/installed.json", $site->time += 2);
            } elseif ($event < 60) {
                $site->clock->advance(31);
            } elseif ($event === 999) {
                $fpm->get($reset);
            }
            foreach ($pending as $socket) {
                $seen = json_decode($page = Fpm::receive($socket), true)['lib'] ?? self::fail("Request $sent: $page");
                count($seen = array_filter($seen)) >= 6 && !array_diff($seen, $allowed) || self::fail("Request $sent, version $version: $page");
            }
            $round % 25 === 0 && $trusted[] = (int) $site->get($fpm, ['status' => '1'])[0]['trusted'];
        }
        $growth = max(array_map(fn (int $pid, int $was) => Fpm::residentBytes($pid) - $was, $workers, $before));
        $share = array_sum($trusted) / count($trusted);
        fprintf(STDERR, "\n100,000 requests, %d updates, %d%% trusted: a worker grew by at most %d KiB\n", $version - 1, 100 * $share, $growth / 1024);
        self::assertSame([$workers, ''], [$fpm->workers(), $fpm->log()]);
        self::assertGreaterThan(0.5, $share);
        self::assertLessThan(1 << 20, $growth);
    }
}
