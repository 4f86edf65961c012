<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\SystemCalls;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Locator\Tests\Support\VendorSite;
use PHPUnit\Framework\Attributes\DataProvider;

/** `locator.vendor_ttl`. An edit by hand that goes unseen shows that a test has reached the trust. */
final class VendorTrustTest extends TestCase
{
    private const RARE = ['rare' => '1'];
    private const WRAPPER = '<?php $loader->unregister(); spl_autoload_register(fn ($class) => $loader->loadClass($class));';

    private VendorSite $site;
    private string $library;

    protected function setUp(): void
    {
        $this->site = new VendorSite();
        $this->library = "{$this->site->app}/vendor/acme/lib";
    }

    public static function settings(): array
    {
        return [
            'binding' => [[]],
            'no binding' => [['locator.bind' => 0]],
            'automatic preloading' => [['locator.auto_preload' => 1, 'locator.cache_ttl' => -1]],
            'a file cache' => [['opcache.file_cache' => 'TEMP']],
            'open_basedir' => [['open_basedir' => sys_get_temp_dir()]],
            'an observer' => [OtherExtension::neighbour('files,symbols') + ['neighbour.quiet' => 1]],
        ];
    }

    /** @dataProvider settings */
    #[DataProvider('settings')]
    public function testAnEditByHandIsSeenOnlyAfterATouchAndTheProjectsOwnAtOnce(array $ini): void
    {
        $fpm = $this->site->serve($ini);
        foreach (range(1, 5) as $ignored) {
            $this->site->settle($fpm, self::RARE);
        }
        $this->site->edit($this->library, 'lib', 'edited');
        $this->site->put("{$this->site->app}/src/Own.php", Tree::declare('App\Own', 'edited'));
        $this->assertServes('1', $fpm);
        self::assertSame('edited', $this->site->get($fpm)['own']);
        $stats = $this->site->get($fpm, ['stats' => '1']);
        self::assertSame(self::phpBinds() && !isset($ini['locator.bind']), $stats['bound'] + $stats['preloaded'] > 0);
        $fpm->replaceWorker();
        $this->assertServes('1', $fpm);
        touch("{$this->site->app}/vendor/autoload.php");
        $this->assertServes('edited', $fpm);
    }

    public static function commands(): array
    {
        return [
            'update' => [['update'], '2'],
            'require' => [['require', 'acme/other'], 'edited'],
            'remove' => [['remove', 'acme/lib'], null],
            'reinstall' => [['reinstall', 'acme/lib'], '2'],
            'dump-autoload' => [['dump-autoload', '-o'], 'edited'],
        ];
    }

    /** @dataProvider commands */
    #[DataProvider('commands')]
    public function testComposerEndsTheTrustWhileRequestsArrive(array $command, ?string $version): void
    {
        // With PHP's default, OPcache does not keep a generated file that Composer is still writing.
        $fpm = $this->site->serve(['opcache.file_update_protection' => 2], 3);
        $this->reachTrust($fpm);
        $this->site->publish('lib', '2');
        $this->site->publish('other', '1');
        $composer = Process::start(Process::composerCommand('--quiet', ...$command), [2 => ['file', '/dev/null', 'w']], $this->site->app);
        while (($status = proc_get_status($composer))['running']) {
            array_map(Fpm::receive(...), array_map(fn () => $fpm->send($this->site->page), range(1, 3)));
        }
        self::assertSame(0, $status['exitcode']);
        foreach (range(1, 6) as $ignored) {
            $this->assertServes($version, $fpm, []);
        }
        self::assertSame($version === '2' ? '2' : null, $this->site->get($fpm)['lib']['New']);

        // No request has included this class since before the change.
        $this->site->settle($fpm);
        self::assertSame([true], array_column($this->site->get($fpm, ['status' => '1']), 'trusted'));
        $this->assertServes($version, $fpm);
    }

    public static function deployments(): array
    {
        $deployments = [
            'rsync in place' => 'rsync -a --delete second/ first/',
            'rsync that writes into the files' => 'rsync -a --inplace --delete second/ first/',
            'a link that is swapped' => 'ln -s second next && mv -T next current',
            'vendor deleted and copied' => 'rm -r first/vendor && cp -a second/vendor first',
            'vendor renamed' => 'mv first/vendor old && mv second/vendor first',
        ];
        $cases = [];
        foreach ($deployments as $name => $command) {
            $cases["$name, with older files"] = [$command, -2_000_000];
            $cases["$name, with files from the future"] = [$command, 2_000_000];
        }

        return $cases;
    }

    /** @dataProvider deployments */
    #[DataProvider('deployments')]
    public function testADeploymentEndsTheTrustWhateverTheTimesOfItsFiles(string $command, int $shift): void
    {
        $this->reachTrust($fpm = $this->site->serve([], 2));
        $this->site->time = time() + $shift;
        $this->site->copyRelease('second');
        $this->site->publish('lib', '2');
        $this->site->composer('update');
        Process::run(['sh', '-c', $command], "{$this->site->home}")->ok();
        $this->assertServes('2', $fpm, []);
        $this->site->settle($fpm);
        self::assertSame([true], array_column($this->site->get($fpm, ['status' => '1']), 'trusted'));
        $this->assertServes('2', $fpm);
    }

    public function testVendorIsDeletedAndInstalledAgain(): void
    {
        $this->reachTrust($fpm = $this->site->serve([], 2));
        Tree::remove("{$this->site->app}/vendor");
        self::assertStringContainsString('Failed opening', $fpm->get($this->site->page));
        $this->site->publish('lib', '2');
        $this->site->composer('update');
        $this->assertServes('2', $fpm);
    }

    public function testAPackageThatIsALinkAndAPlaceThatOverridesAreStillSearched(): void
    {
        $this->reachTrust($fpm = $this->site->serve());
        $this->site->put("{$this->site->app}/override/Bound.php", Tree::declare('lib\Bound', 'override'));
        self::assertSame('override', $this->site->get($fpm)['lib']['Bound']);
        Tree::remove("{$this->site->app}/override");

        $this->site->put($manifest = "{$this->site->app}/composer.json", str_replace('"symlink":false', '"symlink":true', file_get_contents($manifest)));
        $this->site->publish('lib', '3');
        $this->site->composer('update');
        $this->site->settle($fpm, self::RARE);
        self::assertSame([true, true], [is_link($this->library), $this->site->get($fpm, ['status' => '1'])[0]['trusted']]);
        $this->site->publish('lib', '4');
        $this->assertServes('4', $fpm);
        self::assertSame('4', $this->site->get($fpm)['lib']['New']);
    }

    public function testEachOfTwentyPluginsAndADirectoryWithinAnotherHasItsOwnTrust(): void
    {
        $projects = ['inner' => $this->library];
        foreach (range(1, 20) as $n) {
            $projects["p$n"] = "{$this->site->app}/plugins/$n";
        }
        foreach ($projects as $name => $directory) {
            $this->site->publish($name, '1');
            $this->site->install($directory, $name);
            $this->site->dateGeneratedFiles($directory);
        }
        $query = ['packages' => implode(' ', array_keys($projects))];
        $this->site->settle($fpm = $this->site->serve([], 2), $query);
        self::assertSame(array_fill(0, 22, true), array_column($this->site->get($fpm, ['status' => '1']), 'trusted'));
        foreach ($projects as $name => $directory) {
            $this->site->edit("$directory/vendor/acme/$name", $name, 'edited');
        }
        $expected = array_fill_keys(array_keys($projects), ['1']);
        foreach (['p7', 'inner'] as $name) {
            $this->site->publish($name, '2');
            Process::composer($projects[$name], 'update', '--quiet')->ok();
            $expected[$name] = ['2'];
            $versions = fn (array $kinds) => array_values(array_unique(array_filter($kinds)));
            self::assertSame($expected, array_map($versions, array_slice($this->site->get($fpm, $query), 1)), $name);
        }
    }

    public function testAPoolWithoutTheSettingAndOneWithAShortTimeAreNotAffected(): void
    {
        $pool = fn (string $name, int $seconds) => "[$name]\nlisten = {$this->site->home}/$name\npm = static\npm.max_children = 1\nphp_admin_value[locator.vendor_ttl] = $seconds\n";
        $fpm = $this->site->serve([], pool: $pool('off', 0) . $pool('short', 100));
        [$off, $short] = [$fpm->otherPool("{$this->site->home}/off"), $fpm->otherPool("{$this->site->home}/short")];
        $this->reachTrust($fpm);
        $this->assertServes('1', $short);
        $this->assertServes('edited', $off);

        $this->site->settle($fpm, self::RARE);
        $this->site->edit($this->library, 'lib', 'again');
        $this->site->clock->advance(101);
        $this->assertServes('edited', $fpm);
        $this->assertServes('again', $short);
    }

    public function testEachFileIsCheckedAgainHoweverSeldomOpcacheWouldCheckIt(): void
    {
        $fpm = $this->site->serve(['opcache.revalidate_freq' => 600, 'locator.bind' => 0]);
        $this->site->settle($fpm, self::RARE);
        $this->site->edit($this->library, 'lib', 'edited');
        touch("{$this->site->app}/vendor/autoload.php");
        $this->site->settle($fpm, self::RARE);
        $this->assertServes('1', $fpm);
        $this->site->put("{$this->site->app}/hook.php", '<?php ini_set("opcache.revalidate_freq", "0");');
        $seen = $this->site->get($fpm)['lib'];
        self::assertSame(['edited', 'edited', 'edited'], [$seen['Bound'], $seen['Run'], $seen['required']]);
    }

    public function testInvalidatingAndResettingWorkAndWhatIsCompiledThenCanStillBeChecked(): void
    {
        $this->reachTrust($fpm = $this->site->serve());
        $this->site->put($script = "{$this->site->home}/invalidate.php", '<?php foreach (glob("' . $this->library . '/{,src/}*.php", GLOB_BRACE) as $file) { opcache_invalidate($file); }');
        $fpm->get($script);
        $this->assertServes('edited', $fpm);
        $this->site->edit($this->library, 'lib', 'again');
        $this->site->put("$this->library/src/NewClass.php", Tree::declare('lib\NewClass', 'new'));
        $this->assertServes('edited', $fpm);
        self::assertNull($this->site->get($fpm)['lib']['New']);

        $this->site->put($script = "{$this->site->home}/reset.php", '<?php opcache_reset();');
        $fpm->get($script);
        $this->assertServes('again', $fpm);
        self::assertSame('new', $this->site->get($fpm)['lib']['New']);
        $this->site->edit($this->library, 'lib', 'last');
        touch("{$this->site->app}/vendor/autoload.php");
        $this->assertServes('last', $fpm);
    }

    public function testATrustedFileThatHasGoneIsSearchedForAgain(): void
    {
        $this->site->put("{$this->site->app}/hook.php", '<?php $loader->addPsr4("lib\\\\", __DIR__ . "/spare");');
        $this->site->put("{$this->site->app}/spare/Bound.php", Tree::declare('lib\Bound', 'spare'));
        $this->site->settle($fpm = $this->site->serve(['opcache.enable' => 0]));
        self::assertSame(5, $this->site->get($fpm, ['stats' => '1'])['diskChecks'], 'only the places outside vendor');
        Tree::remove("$this->library/src/Bound.php", "$this->library/src/Run.php");
        self::assertSame(['Bound' => 'spare', 'Run' => null], array_slice($this->site->get($fpm)['lib'], 0, 2));
    }

    public function testAfterAFatalErrorInATrustedIncludeOtherFilesAreCheckedAgain(): void
    {
        $this->site->put("$this->library/clash.php", '<?php function clash() {}');
        $this->site->put("{$this->site->app}/last.php", '<?php echo "old";');
        $this->site->put("{$this->site->app}/hook.php", '<?php if (isset($_GET["clash"])) { function clash() {}'
            . ' register_shutdown_function(fn () => print("cached " . (int) opcache_is_script_cached(__DIR__ . "/last.php"))); } else { ob_start(); require "last.php"; ob_end_clean(); }'
            . ' require __DIR__ . "/vendor/acme/lib/clash.php";');
        $this->site->settle($fpm = $this->site->serve());
        $this->site->put("$this->library/clash.php", '<?php');
        $this->site->put("{$this->site->app}/last.php", '<?php echo "new";');
        self::assertContainsAll(['Cannot redeclare', 'cached 0'], $fpm->get($this->site->page, ['clash' => '1']));
        $this->site->put("{$this->site->app}/src/Own.php", Tree::declare('App\Own', 'edited'));
        self::assertSame('edited', $this->site->get($fpm)['own']);
    }

    public function testALongRequestNoticesComposerWithinASecond(): void
    {
        $this->site->put("{$this->site->app}/hook.php", '<?php if (isset($_GET["wait"])) { touch(__DIR__ . "/vendor/composer/installed.json"); usleep(1_050_000); }');
        $this->reachTrust($fpm = $this->site->serve());
        self::assertSame('edited', $this->site->get($fpm, ['wait' => '1'])['lib']['Bound']);
    }

    public function testAShortRequestLooksAtComposersFilesOnceThoughItsSecondEnds(): void
    {
        $this->site->put($page = "{$this->site->home}/late.php", '<?php time_sleep_until(floor(microtime(true) + 0.1) + 0.95); require "index.php";');
        $this->site->settle($fpm = $this->site->serve(tool: ['strace', '-D', '-ff', '-o', $log = new Tree() . '/log']));
        $this->site->put("{$this->site->app}/hook.php", '<?php usleep(60_000);');
        self::assertCount(1, preg_grep('~/installed\.json~', SystemCalls::during($fpm, $page, $log)));
    }

    public function testTheSettingCanBeChangedAfterTheLoaderIsRegistered(): void
    {
        $this->site->put("{$this->site->app}/hook.php", '<?php ini_set("locator.vendor_ttl", $_GET["ttl"] ?? "-1"); isset($_GET["never"]) && ini_set("locator.vendor_ttl", "0");');
        $this->site->settle($fpm = $this->site->serve(['locator.vendor_ttl' => 0]));
        $this->site->edit($this->library, 'lib', 'edited');
        self::assertSame('1', $this->site->get($fpm)['lib']['Bound']);
        self::assertSame('edited', $this->site->get($fpm, ['never' => '1'])['lib']['Bound']);
    }

    public function testBehindAnotherExtensionsHookTheLoadersOwnIncludesAreTrusted(): void
    {
        $this->site->settle($fpm = $this->site->serve(OtherExtension::neighbour('compile', 'request') + ['neighbour.quiet' => 1]));
        $this->site->edit($this->library, 'lib', 'edited');
        $seen = $this->site->get($fpm)['lib'];
        self::assertSame(['1', '1', 'edited'], [$seen['Bound'], $seen['Run'], $seen['required']]);
    }

    public static function loaders(): array
    {
        return [
            'a stand-in' => ['<?php', [], []],
            'a wrapped loader, on -a' => [self::WRAPPER, [], ['-a']],
            'a wrapped loader, with enable_file_override' => [self::WRAPPER, ['opcache.enable_file_override' => 1], []],
        ];
    }

    /** @dataProvider loaders */
    #[DataProvider('loaders')]
    public function testTheDiskIsNotAskedAboutAPackageEvenInANewWorker(string $hook, array $ini, array $flags): void
    {
        $this->site->put("{$this->site->app}/hook.php", $hook);
        $this->site->composer('dump-autoload', ...$flags);
        $this->site->settle($fpm = $this->site->serve($ini, tool: ['strace', '-D', '-ff', '-o', $log = new Tree() . '/log']));
        $fpm->replaceWorker();
        $calls = SystemCalls::during($fpm, $this->site->page, $log);
        self::assertNotEmpty(preg_grep('~/vendor/composer/installed\.json~', $calls));
        // Composer's own findFile() looks for a missing class, and the page looks for plugins.
        $others = $ini === [] ? '~acme/lib/vendor~' : '~acme/lib/vendor|NewClass~';
        self::assertSame([], preg_grep($others, preg_grep('~acme/lib/~', $calls), PREG_GREP_INVERT));
    }

    public function testTheStatusSaysWhyADirectoryIsNotTrusted(): void
    {
        $reason = fn (Fpm $fpm) => array_column($this->site->get($fpm, ['status' => '1']), 'reason', 'directory');
        $vendor = "{$this->site->app}/vendor";
        self::assertSame([$vendor => 'locator.vendor_ttl is 0'], $reason($this->site->serve(['locator.vendor_ttl' => 0])));
        self::assertStringContainsString('locator.composer was off', $reason($this->site->serve(['locator.composer' => 0]))[$vendor]);
        $late = new Fpm(hasExtension: false, pool: 'php_admin_value[extension] = ' . Process::setting('LOCATOR_SO'));
        $this->site->put("{$this->site->app}/hook.php", '<?php ini_set("locator.composer", "1"); ini_set("locator.vendor_ttl", "-1");');
        self::assertStringContainsString('not loaded in php.ini', $reason($late)[$vendor]);
        self::assertMatchesRegularExpression('~unchanged for 30 more seconds~', $reason($fpm = $this->site->serve())[$vendor]);
        $this->site->settle($fpm);
        self::assertSame([$vendor => null], $reason($fpm));
    }

    /** Ends with each file of the package edited by hand, and that unseen. */
    private function reachTrust(Fpm $fpm): void
    {
        $this->site->settle($fpm, self::RARE);
        $this->site->edit($this->library, 'lib', 'edited');
        $this->assertServes('1', $fpm);
    }

    private function assertServes(?string $version, Fpm $fpm, array $query = self::RARE): void
    {
        $seen = $this->site->get($fpm, $query);
        $kinds = array_diff(VendorSite::KINDS, $query === [] ? ['Rare'] : []);
        $versions = array_map(fn (string $kind) => $seen['lib'][$kind] ?? null, array_combine($kinds, $kinds));
        self::assertSame(array_fill_keys($kinds, $version), $versions, $seen[0] ?? '');
        self::assertArrayHasKey('own', $seen, $seen[0] ?? '');
    }
}
