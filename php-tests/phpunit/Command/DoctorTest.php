<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\OtherExtension;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `doctor` and phpinfo(), compared with what a request then does. */
final class DoctorTest extends TestCase
{
    private const WORKING = ['locator.composer' => 1, 'opcache.enable_cli' => 1];

    public static function settings(): array
    {
        return [
            'all is well' => [[], null],
            'no stand-in' => [['locator.composer' => 0], 'set locator.composer=1'],
            'no binding' => [['locator.bind' => 0], 'set locator.bind=1'],
            'no OPcache' => [['opcache.enable' => 0], 'set opcache.enable=1'],
            'a file cache' => [['opcache.file_cache' => (new Tree())->path], null],
            'only a file cache' => [['opcache.file_cache' => (new Tree())->path, 'opcache.file_cache_only' => 1], 'set opcache.file_cache_only=0'],
            'paths are revalidated' => [['opcache.revalidate_path' => 1], 'unset opcache.revalidate_path'],
            'no room' => [['locator.cache_size' => 0], 'raise locator.cache_size'],
        ];
    }

    /** @dataProvider settings */
    #[DataProvider('settings')]
    public function testItSaysWhatRequestsDo(array $ini, ?string $cure): void
    {
        [$app, $ini] = [self::project(), $ini + self::WORKING];
        [$fpm, $run] = [new Fpm($ini), self::doctor($app, $ini, '--format=json')];
        [$found, $pages] = [$run->json(), array_map(fn () => $fpm->get("$app/index.php"), range(1, 3))];
        self::assertSame($cure === null ? 0 : 1, $run->status);
        self::assertSame(json_encode([$found['standIn']['works'], $found['binding']['works']]), strtok(end($pages), "\n"));
        self::assertContainsAll([...preg_grep('~^set|^unset|^raise~', $found['production']), $cure ?? 'native'], end($pages));
        self::assertStringContainsString($found['standIn']['reason'] ?? $found['binding']['reason'] ?? 'yes', end($pages));
        self::assertContainsAll(['FPM', 'For development', 'For production', $cure ?? 'Binding: possible, but not seen', 'locator measure'], $text = self::doctor($app, $ini)->out);
        self::assertStringNotContainsString('yes', $text);
    }

    public function testItSaysWhetherClassesArePreloadedAndFailsForNeitherAnswer(): void
    {
        foreach ([[0, 0, 'locator.auto_preload is off'], [1, 0, null], [1, 1, 'opcache.dups_fix is set, which would hide a clash of names']] as [$isOn, $hides, $reason]) {
            $run = self::doctor(self::project(), ['locator.auto_preload' => $isOn, 'opcache.dups_fix' => $hides] + self::WORKING, '--format=json');
            self::assertSame([0, ['works' => $reason === null, 'reason' => $reason]], [$run->status, $run->json()['autoPreload']]);
        }
    }

    public function testOnACommandLineWithoutOpcacheItBlamesNothingElse(): void
    {
        $run = self::doctor(self::project(), ['locator.composer' => 1]);
        self::assertContainsAll(['Binding: no: OPcache is off', 'Edits are seen: at once here, but under FPM within 2 s'], $run->out);
        self::assertStringNotContainsString('enable_cli', $run->ok());
    }

    public function testBesideOpcachePreloadItAdvisesAgainstTheStandIn(): void
    {
        foreach ([0 => [], 1 => ['set locator.composer=0, which only costs time beside opcache.preload']] as $isOn => $expected) {
            $advice = self::doctor(self::project(), ['locator.composer' => $isOn, 'opcache.preload' => '/preload.php'], '--format=json')->json()['production'];
            self::assertSame($expected, array_values(preg_grep('~locator.composer~', $advice)));
        }
    }

    public function testPhpinfoSaysYesOnlyToWhatHasHappened(): void
    {
        [$app, $fpm, $info] = [self::project(), new Fpm(self::WORKING), '(new ReflectionExtension("locator"))->info();'];
        $app->write([
            'alone.php' => "<?php $info",
            'wrapped.php' => '<?php $loader = require "vendor/autoload.php"; $loader->unregister(); spl_autoload_register(fn ($class) => $loader->loadClass($class)); new App\A();' . $info,
        ]);
        $rows = fn (string $page) => preg_match_all('~(?:Composer stand-in|Binding) </td><td class="v">(yes|no|possible)|(?:Composer stand-in|Binding) => (yes|no|possible)~', $fpm->get("$app/$page.php"), $found) ? implode(' ', array_filter([...$found[1], ...$found[2]])) : '';
        self::assertSame(['possible possible', 'no no', 'yes possible'], [$rows('alone'), $rows('wrapped'), $rows('index')]);
        self::assertSame(['yes yes', 'possible yes', 'no no'], [$rows('index'), $rows('alone'), $rows('wrapped')]);
    }

    /** @dataProvider settings */
    #[DataProvider('settings')]
    public function testOnSuchACommandLineAnyOtherObstacleStillFails(array $ini, ?string $cure): void
    {
        $run = self::doctor(self::project(), $ini + ['opcache.enable_cli' => 0] + self::WORKING);
        self::assertSame([$cure === null ? 0 : 1, true], [$run->status, str_contains($run->out, $cure ?? 'no failure')]);
    }

    /** The settings, what the reason names if FPM does not bind, and the advice that mentions that, if any. */
    public static function stacks(): array
    {
        return [
            'an observer' => [OtherExtension::neighbour('files,symbols'), null],
            'a hook behind OPcache' => [OtherExtension::neighbour('compile'), null],
            'a hook in front of OPcache' => [OtherExtension::neighbour('compile', 'request'), 'neighbour'],
            'a hook on running' => [OtherExtension::neighbour('execute'), 'neighbour'],
            'Xdebug with no mode' => [OtherExtension::xdebug('off'), null],
            'Xdebug' => [OtherExtension::xdebug('develop'), 'xdebug', 'xdebug.mode=off'],
            'PCOV' => [OtherExtension::pcov(), 'pcov', 'pcov.enabled=0'],
            'permissions' => [['opcache.validate_permission' => 1], 'validate_permission'],
            'roots' => [['opcache.validate_root' => 1], null],
            'only a file cache' => [['opcache.file_cache' => (new Tree())->path, 'opcache.file_cache_only' => 1], 'file_cache_only', 'opcache.file_cache_only=0'],
        ];
    }

    /** @dataProvider stacks */
    #[DataProvider('stacks')]
    public function testItForetellsFpmWithOpcacheIdleOrNotAndDropsNoProtection(array $ini, ?string $culprit, ?string $cure = null): void
    {
        $app = self::project();
        $binds = function (array $ini) use ($app): bool {
            $fpm = new Fpm($ini + self::WORKING);

            return str_starts_with(array_map(fn () => $fpm->get("$app/index.php"), [1, 2, 3])[2], '[true,true]');
        };
        self::assertSame($culprit === null, $binds($ini));
        foreach ([0, 1] as $isActive) {
            $run = self::doctor($app, ['opcache.enable_cli' => $isActive] + $ini + self::WORKING, '--format=json');
            self::assertSame($culprit === null ? 0 : 1, $run->status);
            self::assertStringContainsString($culprit ?? '', $run->json()['binding']['reason'] ?? '');
            $advice = preg_grep('~' . ($culprit ?? 'validate_root') . '~', [...$run->json()['production'], ...$run->json()['development']]);
            self::assertSame((array) $cure, array_values(preg_replace('~^set (\S+=\w+).*~', '$1', $advice)));
        }
        $cure && self::assertTrue($binds(parse_ini_string($cure, scanner_mode: INI_SCANNER_RAW) + $ini));
    }

    public function testOnSuchACommandLineXdebugStillFails(): void
    {
        $run = self::doctor(self::project(), ['locator.composer' => 1] + OtherExtension::xdebug('develop'));
        self::assertSame([1, true], [$run->status, str_contains($run->out, 'do not load a debugger')]);
    }

    public function testItsAdviceEndsOnceItIsFollowed(): void
    {
        $app = self::project();
        $advice = fn (string $use, array $ini = []) => self::doctor($app, $ini + self::WORKING, '--format=json')->json()[$use];
        $follow = fn (array $changes) => parse_ini_string(implode("\n", preg_filter('~^set (\S+=-?\d).*~', '$1', $changes)));
        self::assertSame([], $advice('development', $follow($advice('development'))));
        self::assertCount(1, preg_grep('~dump-autoload -o~', $advice('production')));
        Process::composer("$app", 'dump-autoload', '-a')->ok();
        self::assertSame([], $advice('production', $follow($advice('production'))));
        self::assertCount(1, preg_grep('~without -a~', $advice('development')));
    }

    private static function doctor(Tree $app, array $ini, string ...$flags): Process
    {
        $run = Process::php([Process::ROOT . '/companion/bin/locator', 'doctor', ...$flags], $ini, "$app");
        self::assertStringNotContainsString('RAN', $run->out . $run->err);

        return $run;
    }

    private static function project(): Tree
    {
        return Project::install(['autoload' => ['psr-4' => ['App\\' => 'src'], 'files' => ['boot.php']]], [
            'boot.php' => '<?php echo PHP_SAPI === "cli" ? "RAN" : "";',
            'src/A.php' => Tree::declare('App\A'),
            'index.php' => '<?php $loader = require __DIR__ . "/vendor/autoload.php"; new App\A(); $native = Locator\Autoloader::status()["loaders"][0]["native"];'
                . ' echo json_encode([$native, $native && Locator\Autoloader::fromComposer($loader)->getStats()["bound"] > 0]), "\n"; (new ReflectionExtension("locator"))->info();',
        ]);
    }
}
