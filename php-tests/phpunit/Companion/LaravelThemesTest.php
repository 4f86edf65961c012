<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** What the copy rule's generated test does not reach: a request's end, deployments, costs and mistakes. */
final class LaravelThemesTest extends TestCase
{
    private const BOOT = '$app = boot(); $themes = app(Locator\Companion\Themes::class); ';

    private static Release $release;

    public static function setUpBeforeClass(): void
    {
        $scripts = ['bootstrap/app.php', 'artisan', 'public/index.php', 'eval', 'config/session.php', 'config/logging.php'];
        self::$release = Release::install([], array_intersect_key(LaravelProductionTest::FILES, array_flip($scripts)) + [
            'resources/views/page.blade.php' => 'plain',
            'themes/day/' => '',
            'themes/night/view/page.blade.php' => '<x-moon/>',
            'themes/night/view/components/moon.blade.php' => 'moon',
            'themes/night/translation/en.json' => '{"Bye": "Good night"}',
        ], []);
        $themes = ['day' => ['path' => 'themes/day'], 'night' => ['path' => 'themes/night']];
        Project::change((string) self::$release->tree, fn (array $manifest) => ['extra' => ['locator-themes' => $themes]] + $manifest);
    }

    public function testAThemeHoldsThroughAllThatRunsAfterTheResponse(): void
    {
        $code = <<<'PHP'
            $app->register(Illuminate\Bus\BusServiceProvider::class);
            class Job {
                function __construct(public int $more) {}
                function handle(Illuminate\Contracts\Bus\Dispatcher $bus) {
                    if ($this->more >= 0) {
                        echo __('Bye'), ';';
                        $this->more && $bus->dispatchAfterResponse(new Job($this->more - 1));
                        $this->more = -1;
                    }
                }
            }
            foreach (['night', 'day', 'night'] as $theme) {
                $themes->select($theme);
                app(Illuminate\Contracts\Bus\Dispatcher::class)->dispatchAfterResponse(new Job(1));
                $app->terminate();
                echo json_encode($themes->current()), ' ';
            }
            PHP;
        // Newer versions run a copy of the job, so those of the earlier requests speak again.
        self::assertMatchesRegularExpression('~^(Good night;){2}null (Bye;){2,}null (Good night;){2,}null $~', self::$release->run('eval', self::BOOT . $code)->ok());
    }

    public function testViewCacheCompilesAThemeAfterAnotherCommandHasBootedAnApplication(): void
    {
        $release = self::$release->copy();
        $code = '$console = $app->make(Illuminate\Contracts\Console\Kernel::class); echo $console->call("config:cache"), $console->call("view:cache");';
        self::assertSame('00', $release->run('eval', self::BOOT . $code)->ok());
        $warmed = glob("$release->tree/var/views/*");
        self::assertSame(['moon', $warmed], [self::page($release, 'night'), glob("$release->tree/var/views/*")]);
    }

    public function testReleasesThatShareTheirStorageKeepTheirOwnThemes(): void
    {
        $storage = new Tree(['views/' => '']);
        $live = self::$release->copy();
        Process::run(['rm', '-r', "$live->tree/var"])->ok();
        $live->tree->write(['var' => "-> $storage"]);
        $next = $live->copy(['themes/day/view/page.blade.php' => 'sun']);
        unlink("$next->tree/themes/night/view/page.blade.php");
        foreach ([$live, $next, $live] as $warmed) {
            $warmed->run('artisan', 'view:cache')->ok();
            self::assertSame(['plain', 'moon', 'sun', 'plain'], [self::page($live, 'day'), self::page($live, 'night'), self::page($next, 'day'), self::page($next, 'night')]);
        }
    }

    public function testAChangeOfThemeCostsNoMoreAfterManySentences(): void
    {
        $tree = self::$release->tree;
        $calls = fn (int $sentences) => self::callsOf(
            "ini_set('locator.cache_ttl', '-1'); \$app = require '$tree/bootstrap/app.php'; error_reporting(0); \$app->make(Illuminate\Contracts\Console\Kernel::class)->bootstrap();"
            . " (\$themes = app(Locator\Companion\Themes::class))->select('night'); foreach (range(1, $sentences) as \$n) { __(\"Sentence \$n\"); }"
            . " mark(); \$themes->reset(); \$themes->select('night'); __('Bye') === 'Good night' || exit(1); mark();",
            "$tree",
        );
        self::assertCount(count($calls(1)), $calls(300));
    }

    public function testAThemeThatIsAddedLateReachesTheTranslatorAndKeepsItsAddedLines(): void
    {
        $release = self::$release->copy();
        Project::change("$release->tree", fn (array $manifest) => ['extra' => ['other' => 1]] + $manifest);
        $code = 'boot(); echo __("Bye"), ";"; app("translator")->addLines(["*.Hi" => "added"], "en");'
            . ' app(Locator\ResourceLocator::class)->addTheme("night", "themes/night");'
            . ' echo app(Locator\Companion\Themes::class)->with("night", fn () => __("Bye") . __("Hi")), ";", __("Bye"), __("Hi");';
        self::assertSame('Bye;Good nightadded;Byeadded', $release->run('eval', $code)->ok());
    }

    public function testAViewThatVersion04CompiledStillExtendsItsOwnName(): void
    {
        $parent = "new Locator\\Companion\\Laravel\\BladeParent('page', 'themes%2Fday%2Fview%2Fpage.php')";
        $release = self::$release->copy(['themes/day/view/page.php' => "day over <?= \$__env->make($parent, ['a' => 1], [])->render();"]);
        self::assertSame('day over plain', self::page($release, 'day'));
    }

    public function testAMistakeIsNamed(): void
    {
        foreach (['{"Bye": "Tschüs",}', "\u{feff}{}"] as $json) {
            $said = self::$release->copy(['themes/day/translation/en.json' => $json])->run('eval', self::BOOT . '$themes->select("day"); __("Bye");')->ok();
            self::assertContainsAll(['themes/day/translation/en.json', 'invalid JSON'], $said);
        }
        $release = self::$release->copy(['config/locator.php' => '<?php return ["theme" => "day"];']);
        rmdir("$release->tree/themes/day");
        self::assertContainsAll(['themes/day', 'does not exist'], $release->run('eval', 'boot(); view("page");')->ok());
    }

    private static function page(Release $release, string $theme): string
    {
        return trim($release->run('eval', self::BOOT . "\$themes->select('$theme'); echo view('page')->render();")->ok());
    }
}
