<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Locator\Tests\Support\VendorSite;
use PHPUnit\Framework\Attributes\DataProvider;

/** Random runs of Composer and deployments, served with `locator.vendor_ttl` and without the extension. */
final class GeneratedDeploymentsTest extends TestCase
{
    private const SETTINGS = [[], ['locator.bind' => 0], ['locator.vendor_ttl' => 45], ['opcache.file_cache' => 'TEMP']];

    private VendorSite $site;
    private int $version = 1;

    public static function seeds(): array
    {
        return self::firstSeeds(4);
    }

    /** @dataProvider seeds */
    #[DataProvider('seeds')]
    public function testNoRequestGetsAnOlderFileThanUnderComposer(int $seed): void
    {
        mt_srand($seed);
        $this->site = $site = new VendorSite();
        $site->publish('plugin', '1');
        $site->install("$site->app/plugins/one", 'plugin');
        $site->dateGeneratedFiles("$site->app/plugins/one");
        $ours = $site->serve(self::SETTINGS[$seed % count(self::SETTINGS)], 3);
        // Composer warns where a linked package has lost a file that is in the class map.
        $composer = new Fpm(VendorSite::INI + ['error_reporting' => E_ALL & ~E_WARNING], hasExtension: false);
        [$history, $trusted] = [[], 0];
        foreach (range(1, 16) as $ignored) {
            $history[] = $this->change();
            foreach (range(1, 12) as $n) {
                $site->clock->advance([0, 0, 20, 31][mt_rand(0, 3)]);
                mt_rand(0, 30) || Process::run(['kill', '-QUIT', (string) $ours->workers()[0]]);
                $query = ['packages' => 'lib other plugin'] + (mt_rand(0, 7) ? [] : ['rare' => '1']);
                self::assertSame($site->get($composer, $query), $seen = $site->get($ours, $query), implode(', ', $history) . ", request $n");
                self::assertArrayHasKey('own', $seen, $seen[0] ?? '');
            }
            $trusted += $site->get($ours, ['status' => '1'])[0]['trusted'];
        }
        self::assertGreaterThan(12, $trusted);
    }

    private function change(): string
    {
        [$site, $version, $old] = [$this->site, (string) ++$this->version, $this->site->app];
        $site->time = time() + [-1, 1][mt_rand(0, 1)] * (2_000_000 + 1000 * $this->version);
        array_map(fn (string $name) => $site->publish($name, $version), ['lib', 'other', 'plugin']);
        $manifest = file_get_contents("$old/composer.json");
        $shell = fn (string $command) => Process::run(['sh', '-c', $command], "$site->home")->ok();
        $inCopy = function (string $deployment) use ($site, $version, $old, $shell): void {
            $site->copyRelease($version);
            $site->composer('update');
            $shell($deployment);
            $site->app = str_contains($deployment, 'current') ? $site->app : $old;
        };
        $changes = [
            'update' => fn () => $site->composer('update', ...[[], ['-o'], ['-a']][mt_rand(0, 2)]),
            'require or remove' => fn () => $site->composer(...str_contains($manifest, 'acme/other') ? ['remove', 'acme/other'] : ['require', 'acme/other:*']),
            'reinstall' => fn () => $site->composer('reinstall', 'acme/lib'),
            'dump' => fn () => $site->composer('dump-autoload', ...[[], ['-o']][mt_rand(0, 1)]),
            'edit and touch' => fn () => [$site->edit("$old/vendor/acme/lib", 'lib', "hand $version"), touch("$old/vendor/autoload.php", $site->time)],
            'rsync' => fn () => $inCopy("rsync -a --delete $version/ $old/"),
            'swap the link' => fn () => $inCopy("ln -s $version next && mv -T next current"),
            'install afresh' => fn () => [Tree::remove("$old/vendor"), $site->composer('update')],
            'link or copy' => function () use ($site, $old, $manifest): void {
                $site->put("$old/composer.json", preg_replace_callback('~("symlink": ?)(\w+)~', fn (array $match) => $match[1] . ($match[2] === 'true' ? 'false' : 'true'), $manifest));
                $site->composer('update');
            },
            'update the plugin' => fn () => [Process::composer("$old/plugins/one", 'update')->ok(), $site->dateGeneratedFiles("$old/plugins/one")],
            'edit the project' => fn () => $site->put("$old/src/Own.php", Tree::declare('App\Own', $version)),
            'override' => fn () => is_dir("$old/override") && mt_rand(0, 1) ? $site->composer('dump-autoload') : $site->put("$old/override/Run.php", Tree::declare('lib\Run', "override $version")),
        ];
        $changes[$name = array_rand($changes)]();

        return $name;
    }
}
