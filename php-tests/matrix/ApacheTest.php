<?php

declare(strict_types=1);

namespace Locator\Tests\Matrix;

use Locator\Tests\Support\BoundProject;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Server;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** On each reload Apache unloads PHP and starts it again, in the same process. */
final class ApacheTest extends TestCase
{
    private const STREAMS = '<?php (new Locator\ResourceLocator())->addWritablePath("cache", "/", __DIR__ . "/var")'
        . '->registerStreamWrapper("cache"); file_put_contents("cache://a.php", "<?php echo $_GET[n];", LOCK_EX);'
        . ' include "cache://a.php"; try { new Locator\ResourceLocator("1"); } catch (Exception $e) { echo $e::class; }';

    public function testClassesAreBoundAndPreloadedAndEditsSeenAcrossGracefulReloads(): void
    {
        [$project, $address] = [new BoundProject(), Server::loopback()];
        // A request that checks the list of preloaded classes preloads nothing, and the clock would decide which one that is.
        $ini = file_get_contents(Process::setting('PHPRC')) . "locator.composer=1\nlocator.cache_ttl=-1\nopcache.validate_timestamps=0\n";
        $work = new Tree(['php.ini' => $ini, 'streams.php' => self::STREAMS, 'var/' => '']);
        chmod("$work/var", 0777);
        $version = PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION;
        $work->write(['apache.conf' => <<<CONF
            LoadModule mpm_prefork_module /usr/lib/apache2/modules/mod_mpm_prefork.so
            LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
            LoadModule php_module /usr/lib/apache2/modules/libphp$version.so
            ServerName localhost
            Listen $address
            PidFile $work/pid
            ErrorLog $work/log
            User www-data
            Group www-data
            StartServers 1
            MinSpareServers 1
            MaxRequestWorkers 1
            DocumentRoot /
            SetHandler application/x-httpd-php
            <Files preloading.php>
                php_admin_flag locator.auto_preload on
            </Files>
            CONF]);
        $command = ['setsid', '/usr/sbin/apache2', '-f', "$work/apache.conf", '-D', 'FOREGROUND'];
        $apache = new Server($command, "tcp://$address", ['PHPRC' => "$work/php.ini"]);
        $get = fn (string $path) => trim(file_get_contents("http://$address$path"));

        foreach (range(1, 10) as $release) {
            $pages = array_map($get, array_fill(0, 5, $project->page));
            $expected = [BoundProject::output("$release", 0), BoundProject::output("$release")];
            self::assertSame($expected, [$pages[0], end($pages)], file_get_contents("$work/log"));
            self::assertSame($release . 'Psr\ResourceLocation\IllegalUriException', $get("$work/streams.php?n=$release"));

            $pages = array_map($get, array_fill(0, 20, $project->preloadingPage));
            $preloading = [BoundProject::preloadingOutput("$release", 0), BoundProject::preloadingOutput("$release")];
            self::assertSame($preloading, [$pages[0], end($pages)], file_get_contents("$work/log"));

            $project->release((string) ($release + 1));
            self::assertSame([$expected[1], $preloading[1]], [$get($project->page), $get($project->preloadingPage)]);
            posix_kill($apache->pid, 10);
            for ($tries = 0; substr_count(file_get_contents("$work/log"), 'resuming') <= $release; $tries++) {
                self::assertLessThan(1000, $tries, file_get_contents("$work/log"));
                usleep(10_000);
            }
        }
        self::assertDoesNotMatchRegularExpression('~exit signal|PHP (Warn|Fatal)~', file_get_contents("$work/log"));
    }
}
