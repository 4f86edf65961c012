<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Measure\Ratio;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** `locator measure`, with real servers. No test here depends on how long a page takes. */
final class MeasureTest extends TestCase
{
    private const USE = '$loader = require __DIR__ . "/../vendor/autoload.php"; new App\A(); new App\B(); new App\C();';

    public static function servers(): array
    {
        return ['PHP-FPM' => [[], 'php-fpm'], 'php-cgi' => [['PHP_FPM' => ''], 'php-cgi']];
    }

    /** @dataProvider servers */
    #[DataProvider('servers')]
    public function testItCountsAndTimesEachPageAndLeavesNothingBehind(array $environment, string $program): void
    {
        [$app, $temporary] = [self::project(self::USE . ' isset($_GET["more"]) && new App\D(); exec("setsid sleep 31.41 > /dev/null 2>&1 &");'), new Tree()];
        $run = Process::with($environment + ['TMPDIR' => "$temporary"], fn () => self::measure($app, '/', '/a?more', '--format=json'));
        self::assertSame(0, $run->status, $run->out . $run->err);
        self::assertContainsAll(['This runs the application', $program], $run->err);
        foreach ([['/', 3], ['/a?more', 4]] as $index => [$uri, $count]) {
            $page = $run->json()['pages'][$index];
            self::assertSame(['uri' => $uri, 'status' => 200, 'same' => true, 'loaded' => $count, 'bound' => $count, 'preloaded' => 0, 'reason' => null], array_slice($page, 0, 7));
            self::assertTrue($page['interval'][0] <= $page['ratio'] && $page['ratio'] <= $page['interval'][1]);
        }
        self::assertNothingLeft($temporary, 'sleep 31.41');
    }

    public function testTheApplicationGetsWhatAWebServerWouldPassAndOnlyOurSideTheSettings(): void
    {
        $log = 'file_put_contents(__DIR__ . "/../seen", json_encode([$_SERVER["REQUEST_METHOD"], $_SERVER["HTTP_HOST"], $_SERVER["SERVER_PORT"], $_SERVER["SCRIPT_NAME"], $_GET, $_COOKIE, ini_get("precision"), PREPENDED, ini_get("locator.composer"), ini_get("locator.auto_preload")], JSON_UNESCAPED_SLASHES) . "\n", FILE_APPEND);';
        $app = self::project(self::USE . $log);
        // This php.ini does not load the extension, and would keep the workers from the command's files.
        $app->write(['first.php' => '<?php const PREPENDED = 7;', 'server.ini' => file_get_contents(Process::setting('LOCATOR_BARE_INI')) . "precision=9\nauto_prepend_file=$app/first.php\nopen_basedir=$app"]);
        $run = self::measure($app, 'https://shop.example/public/a?b=c', '--param', 'HTTP_COOKIE=d=e', '--ini', 'server.ini', '--set', 'locator.auto_preload=1');
        self::assertContainsAll(['It answers the same on both sides, with the status 200.', 'and 3 preloaded', "Time ÷ Composer's: "], $run->ok());
        self::assertMatchesRegularExpression('~\n(Set locator.composer=1 and locator.auto_preload=1|There is nothing to gain here)[^\n]*\.\n$~', $run->out);
        $both = '["GET","shop.example","443","/public/index.php",{"b":"c"},{"d":"e"},"9",7,';
        self::assertEqualsCanonicalizing([$both . '"0","0"]', $both . '"1","1"]'], array_values(array_unique(file("$app/seen", FILE_IGNORE_NEW_LINES))));
    }

    public static function zeros(): array
    {
        $load = '$loader = require __DIR__ . "/../vendor/autoload.php";';

        return [
            'a wrapper' => ["$load new App\\A(); \$loader->unregister(); class Wrapper { static function load(\$class) { \$GLOBALS['loader']->loadClass(\$class); } } spl_autoload_register('Wrapper::load'); new App\\B();", [], 'wraps or replaces it with its own (Wrapper)'],
            'a loader of its own' => ['spl_autoload_register(fn ($class) => require __DIR__ . "/../src/A.php"); new App\A();', [], "does not use Composer's loader"],
            'no loader' => ['echo 1;', [], 'no autoloader'],
            'no class' => [$load, [], "does not ask Composer's loader"],
            'switched off' => [self::USE, ['--set', 'locator.composer=0'], 'locator.composer was off'],
            'no binding' => [self::USE, ['--set', 'opcache.revalidate_path=1'], 'opcache.revalidate_path'],
            'nothing to preload' => [self::USE, ['--set', 'locator.auto_preload=1', '--set', 'opcache.dups_fix=1'], 'opcache.dups_fix'],
        ];
    }

    /** @dataProvider zeros */
    #[DataProvider('zeros')]
    public function testItSaysWhyACountIsZero(string $code, array $options, string $reason): void
    {
        $run = self::measure(self::project($code), '--format=json', ...$options);
        self::assertSame(0, $run->status, $run->out);
        self::assertStringContainsString($reason, $run->json()['pages'][0]['reason']);
    }

    public static function answers(): array
    {
        $ours = 'ini_get("locator.composer")';

        return [
            'another status' => ["$ours && http_response_code(404);", 1, 'Its status is 404 with the extension, and 200 without.'],
            'another file' => ["$ours && require __DIR__ . '/../other/D.php'; new App\\D();", 1, 'other/D.php with the extension, and from '],
            'a failure on our side' => ["$ours && missing();", 1, 'It fails with the extension: Uncaught Error: Call to undefined function missing()'],
            'another body' => ["echo $ours;", 0, 'The body differs'],
            'a body that always differs' => ['echo random_bytes(16);', 0, "0 preloaded.\n  Time"],
            'a failure' => ['throw new Exception("No database");', 1, 'The page fails even without the extension: Uncaught Exception: No database'],
            'an error page' => ['http_response_code(503);', 1, 'its status is 503'],
            'a page that is not found' => ['http_response_code(404);', 0, 'status 404, which is an error page'],
            'a redirect' => ['header("Location: /login");', 1, 'only redirects, with the status 302, to /login'],
            'a crash' => ['exec("kill -KILL " . getmypid());', 1, 'The worker died'],
            'a hang' => ['sleep(1000);', 1, 'The page hangs'],
        ];
    }

    /** @dataProvider answers */
    #[DataProvider('answers')]
    public function testItSaysWhatIsWrongWithAnAnswer(string $code, int $status, string $message): void
    {
        [$app, $temporary] = [self::project(self::USE . $code), new Tree()];
        $run = Process::with(['TMPDIR' => "$temporary"], fn () => self::measure($app));
        self::assertSame([$status, true], [$run->status, str_contains($run->out, $message)], $run->out . $run->err);
        self::assertNothingLeft($temporary);
    }

    public function testASignalLeavesNothingBehind(): void
    {
        foreach (['INT', 'TERM', 'KILL'] as $signal) {
            [$app, $temporary] = [self::project("exec('kill -$signal ' . getenv('COMMAND')); sleep(1000);"), new Tree()];
            $command = ['sh', '-c', 'COMMAND=$$ exec "$@"', '', PHP_BINARY, Process::ROOT . '/companion/bin/locator', 'measure', 'public/index.php'];
            self::assertNotSame(0, Process::run($command, "$app", ['TMPDIR' => "$temporary"])->status);
            self::assertNothingLeft($temporary);
        }
    }

    public function testBadInputGetsAMessageThatNamesIt(): void
    {
        $app = self::project(self::USE);
        $cases = [
            [['about'], 2, '"about" does not'],
            [['--ini', 'no.ini'], 2, 'no.ini is not a file'],
            [['--set', 'precision'], 2, '--set takes NAME=VALUE'],
            [['--pause', 'long'], 2, '--pause must be a number'],
            [['--param', 'REQUEST_METHOD=POST'], 2, 'only GET'],
            [['--set', 'locator.vendor_tll=1'], 1, 'locator.vendor_tll, but'],
            [['--set', 'locator.vendor_ttl=soon'], 1, 'PHP refuses a setting'],
        ];
        foreach ($cases as [$arguments, $status, $message]) {
            $run = self::measure($app, ...$arguments);
            self::assertSame([$status, true], [$run->status, str_contains($run->err, $message)], $run->out . $run->err);
        }
        self::assertStringContainsString('missing.php is not a file', Process::locator("$app", 'measure', 'missing.php')->err);
        self::assertStringContainsString('PHP_FPM names /missing', Process::with(['PHP_FPM' => '/missing'], fn () => self::measure($app))->err);
    }

    public function testTheIntervalCoversTheTrueRatioInNineteenRunsOfTwenty(): void
    {
        mt_srand(1);
        $noisy = fn () => 0.9 * exp(0.03 * sqrt(-2 * log(mt_rand(1, 1 << 30) / (1 << 30))) * cos(mt_rand() / mt_getrandmax() * 2 * M_PI));
        foreach ([2, 3, 5, 6, 9, 16, 1500] as $count) {
            $runs = array_map(fn () => Ratio::among(array_map($noisy, range(1, $count))), range(1, $count > 100 ? 100 : 2000));
            $share = count(array_filter($runs, fn (Ratio $it) => $it->low <= 0.9 && 0.9 <= $it->high)) / count($runs);
            self::assertTrue($share > 0.935 && Ratio::median(array_column($runs, 'low')) > 0.9 - 0.4 / $count ** 0.75 - 0.002, "$count samples: $share");
        }
    }

    private static function measure(Tree $app, string ...$arguments): Process
    {
        return Process::locator("$app", 'measure', 'public/index.php', '--seconds', '0.1', ...$arguments);
    }

    private static function project(string $code): Tree
    {
        $files = ['public/index.php' => "<?php $code", 'other/D.php' => Tree::declare('App\D')];
        foreach (['A', 'B', 'C', 'D'] as $class) {
            $files["src/$class.php"] = Tree::declare("App\\$class");
        }

        return Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], $files);
    }
}
