<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\MirrorLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The locator command, apart from check and preload. */
final class CommandTest extends TestCase
{
    private static Tree $app;

    public static function setUpBeforeClass(): void
    {
        self::$app = Project::install(
            [
                'autoload' => ['psr-4' => ['App\\' => ['src', 'lib']], 'files' => ['boot.php']],
                'extra' => ['locator' => ['view:/acme/blog/' => 'templates']],
            ],
            [
                'boot.php' => '<?php echo "PROJECT CODE RAN";',
                'src/A.php' => Tree::declare('App\A'),
                'lib/A.php' => Tree::declare('App\A'),
                'src/JWTKeys.php' => Tree::declare('App\JWTKeys'),
                'src/Moved.php' => Tree::declare('Old\Moved'),
                'templates/show.html' => '',
            ],
            [
                'acme/blog' => [['extra' => ['locator' => ['view' => 'views']]], ['views/show.html' => '', 'views/list.html' => '']],
                'ext-locator/companion' => Process::ROOT . '/companion',
            ],
        );
    }

    public function testResourcesAreFoundFromASubdirectoryOrWithD(): void
    {
        [$app, $views] = [self::$app, self::$app . '/vendor/acme/blog/views'];
        self::assertSame("$app/templates/show.html\n", Process::locator("$app/src", 'find', 'view:/acme/blog/show.html')->ok());
        self::assertSame("$app/templates/show.html\n$views/show.html\n", Process::locator('/', '-d', "$app", 'find', 'view:/acme/blog/show.html', '--all')->ok());
        self::assertSame("list.html\t$views/list.html\nshow.html\t$app/templates/show.html\n", Process::locator("$app", 'ls', 'view:/acme/blog')->ok());
        self::assertSame("acme\t-\n", Process::locator("$app", 'ls', 'view:/')->ok());
        self::assertSame(['view:/acme/blog/list.html' => "$views/list.html"], Process::locator("$app", 'glob', 'view:/**/l*', '--format=json')->json());
        Process::locator("$app", 'mirror', $mirror = (new Tree())->path)->ok();
        self::assertSame("$app/src/A.php", (new MirrorLocator($mirror))->findResource('classpath:/App/A.php'));
    }

    public function testItWorksAsVendorBinAndRunsNoProjectCode(): void
    {
        $run = Process::run(['vendor/bin/locator', 'find', 'classpath:/App/A.php'], self::$app->path);
        self::assertSame(self::$app . "/src/A.php\n", $run->ok() . $run->err);
    }

    public function testExitStatuses(): void
    {
        $cases = [
            [0, 'Usage:', '--help'], [0, "Commands:\n  check ", 'help', 'check'], [2, 'unknown command "nothing"', 'help', 'nothing'],
            [0, 'locator ' . phpversion('locator'), '--version'],
            [1, 'No resource', 'find', 'view:/none'], [1, 'nothing matches', 'glob', 'view:/none*'], [1, 'No resource', 'ls', 'view:/none'],
            [1, '"error"', 'find', 'view:/none', '--format=json'], [1, 'mapped root', 'mirror', 'src/m'],
            [2, 'command is missing'], [2, 'unknown command', 'fnid'], [2, 'needs a URI', 'find'], [2, 'unexpected', 'find', 'a:/', 'b:/'],
            [2, 'unknown option', 'check', '--vendr'], [2, 'no option --all', 'ls', 'a:/', '--all'], [2, 'dot segment', 'find', 'a:/..'],
            [2, 'together', 'find', 'package:a/b', '--packages=x', '--package-root=y'], [2, 'unknown format', 'check', '--format=xml'],
            [2, 'not a directory', 'check', '-d', 'none'], [2, 'no composer.json', 'check', '-d', '/'], [2, '--from', 'preload'],
            [2, '0 to 1', 'preload', '--from=x', '--min-share=50'], [2, 'neither', 'explain', 'App/A'],
        ];
        foreach ($cases as $case) {
            $run = Process::locator(self::$app->path, ...array_slice($case, 2));
            self::assertSame($case[0], $run->status, $run->command);
            self::assertStringContainsString($case[1], $run->out . $run->err);
        }
    }

    public function testWithoutTheExtensionItSaysHowToInstall(): void
    {
        $run = Process::php(['-n', Process::ROOT . '/companion/bin/locator', 'check']);
        self::assertSame(2, $run->status);
        self::assertContainsAll(['make install', 'extension=locator'], $run->err);
    }

    public function testColourOnlyOnATerminal(): void
    {
        $command = [PHP_BINARY, Process::ROOT . '/companion/bin/locator', 'explain', 'App\A'];
        $onTerminal = fn (array $environment) => Process::run(
            ['script', '-qec', implode(' ', array_map('escapeshellarg', $command)), '/dev/null'],
            self::$app->path,
            $environment + ['TERM' => 'xterm'],
        )->ok();
        self::assertStringContainsString("\e[32mwinner", $onTerminal([]));
        self::assertStringNotContainsString("\e", $onTerminal(['NO_COLOR' => '1']) . Process::run($command, self::$app->path)->ok());
    }

    public function testExplainShowsTheWinnerAndWhatItShadows(): void
    {
        $app = self::$app;
        $expected = "App\\A\n  winner    $app/src/A.php  (psr-4 App\\)\n  shadowed  $app/lib/A.php  (psr-4 App\\)\n";
        self::assertSame($expected, Process::locator("$app", 'explain', 'App\A')->ok());
        $result = Process::locator("$app", 'explain', 'view:/acme/blog/show.html', '--format=json')->json();
        self::assertSame(["$app/vendor/acme/blog/views/show.html"], $result['shadowed']);
        self::assertSame(['view:/acme/blog/', 'view:/acme/blog/'], array_column($result['tried'], 'mapping'));
    }

    public function testExplainNamesTheCauseOfAMiss(): void
    {
        $mapped = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], ['src/Old.php' => Tree::declare('App\Old')], [], '-a');
        rename("$mapped/src/Old.php", "$mapped/src/New.php");
        foreach (
            [
                [self::$app, 'App\JwtKeys', ['letter case', 'JWTKeys.php']],
                [self::$app, 'app\A', ['letter case', 'App\\']],
                [self::$app, 'App\Moved', ['wrong namespace', 'Old\Moved']],
                [self::$app, 'Other\A', 'no matching prefix'],
                [self::$app, 'view:/acme/blog/Show.html', ['letter case', 'show.html']],
                [self::$app, 'view:/other/x', 'no matching prefix'],
                [$mapped, 'App\Old', 'stale class map'],
                [$mapped, 'App\New', ['authoritative', 'src/New.php']],
            ] as [$project, $subject, $cause]
        ) {
            $run = Process::locator("$project", 'explain', $subject);
            self::assertSame(1, $run->status);
            self::assertContainsAll($cause, $run->out);
        }
    }

    public function testPackagesWritesAFileThatTheOtherCommandsRead(): void
    {
        [$app, $elsewhere] = [self::$app, new Tree()];
        Process::locator("$app", 'packages')->ok();
        self::assertStringEndsWith("acme.blog:vendor/acme/blog/\next-locator.companion:vendor/ext-locator/companion/\n", file_get_contents("$app/.packages"));
        Process::locator("$elsewhere", 'packages', '-d', "$app", '--output', 'list')->ok();
        self::assertSame(['.', '..', 'list'], scandir("$elsewhere"));
        foreach ([[$app, 'acme.blog'], [$elsewhere, 'acme.blog', '--packages', 'list'], [$elsewhere, 'blog', "--package-root=$app/vendor/acme"]] as $case) {
            $found = Process::locator("$case[0]", 'find', "package:$case[1]/views/list.html", ...array_slice($case, 2))->ok();
            self::assertSame("$app/vendor/acme/blog/views/list.html\n", $found);
        }
    }

    public function testAClashOfPackageNamesLeavesTheOldFile(): void
    {
        $app = Project::install([], ['.packages' => 'old:lib'], ['a.b/c' => [[], []], 'a/b.c' => [[], []]]);
        $run = Process::locator("$app", 'packages');
        self::assertSame([1, 'old:lib'], [$run->status, file_get_contents("$app/.packages")]);
        self::assertContainsAll(['a.b/c', 'a/b.c'], $run->err);
    }
}
