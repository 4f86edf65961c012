<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use InvalidArgumentException;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\NoSuchResourceException;

/** Themes, without a framework. */
final class ThemesTest extends TestCase
{
    public function testThemesStandBeforeTheFirstReadOnlyPlace(): void
    {
        $tree = new Tree(array_fill_keys(['own/a', 'package/a', 'base/view/acme/a', 'night/view/acme/a', 'night/only/b', 'night/file/c'], ''));
        $plain = (new ResourceLocator())->addWritablePath('view', '/acme', "$tree/own")->addPath('view', '/acme', "$tree/package")
            ->addTheme('night', "$tree/night", 'base')->addTheme('base', "$tree/base")->addTheme('orphan', "$tree/base", 'gone');
        $night = $plain->withTheme('night');

        self::assertSame(["$tree/own/a", "$tree/night/view/acme/a", "$tree/base/view/acme/a", "$tree/package/a"], $night->findResourceVariants('view:/acme/a'));
        self::assertSame([true, false, false], [$night->hasResource('only:/b'), $plain->hasResource('only:/b'), $night->hasResource('file:/c')]);
        self::assertSame($plain->findResourceVariants('view:/acme/a'), $night->withTheme(null)->findResourceVariants('view:/acme/a'));
        self::assertSame("$tree/package/a", $night->findOverridden('view:/acme/a', "$tree/base/view/acme/a"));
        self::assertSame(['path' => "$tree/night", 'parent' => 'base'], $night->getThemes()['night']);
        self::assertThrows(NoSuchResourceException::class, 'overrides nothing', fn () => $night->findOverridden('view:/acme/a', "$tree/package/a"));
        self::assertThrows(InvalidArgumentException::class, 'the themes are', fn () => $plain->withTheme('../night'));
        self::assertThrows(InvalidArgumentException::class, '"gone"', fn () => $plain->withTheme('orphan'));
    }

    public function testAMistakeInAnAncestorsEntryIsNamed(): void
    {
        $themes = ['base' => ['path' => 'themes\\base'], 'dusk' => ['path' => 'a', 'parent' => 'base'], 'night' => ['path' => 'a', 'parent' => 'dusk']];
        $app = Project::install(['extra' => ['locator-themes' => $themes]], ['a/' => '']);
        $code = 'try { Locator\ResourceLocator::fromComposer(require "vendor/autoload.php")->withTheme("night"); }'
            . ' catch (InvalidArgumentException $error) { echo $error->getMessage(); }';
        $parts = ['"dusk" has a parent that is declared wrongly', '"base"', 'backslash'];
        self::assertContainsAll($parts, Process::php(['-r', $code], [], "$app")->ok());
        self::assertContainsAll($parts, Process::locator("$app", 'check')->out);
    }

    public function testTheCommandTakesAThemeAndChecksThemes(): void
    {
        $themes = ['night' => ['path' => 'night'], 'lost' => ['path' => 'night/asset', 'parent' => 'gone']];
        $files = ['night/asset/a.css' => '', 'night/asset/a.php' => '', 'night/views/a' => '', 'night/docs/a' => '', 'src/' => ''];
        $app = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']], 'extra' => ['locator-themes' => $themes]], $files);

        self::assertSame("$app/night/asset/a.css\n", Process::locator("$app", 'find', 'asset:/a.css', '--theme', 'night')->ok());
        $run = Process::locator("$app", 'publish', 'asset:/', 'public/assets', '--theme=night');
        self::assertSame(["Published 1 file in public/assets\n", "Left out $app/night/asset/a.php: a web server may run it as PHP.\n"], [$run->ok(), $run->remarks()]);
        self::assertSame(2, Process::locator("$app", 'publish', 'asset:/')->status);
        $findings = array_column(json_decode(Process::locator("$app", 'check', '--format=json')->out, true)['findings'], 'message', 'rule');
        self::assertCount(2, $findings);
        self::assertContainsAll(['"views" is no scheme; use "view"', '"gone"'], $findings['misspelled-scheme'] . $findings['invalid-theme']);
    }

    public function testTheExampleSiteIsServedUnderEachTheme(): void
    {
        $work = new Tree();
        Process::run(['cp', '-r', Process::ROOT . '/examples/site', "$work"])->ok();
        $server = Process::start([PHP_BINARY, '-S', '127.0.0.1:0', '-t', "$work/site/public"], [2 => ['file', "$work/log", 'w']]);
        try {
            for ($tries = 0; !preg_match('~http://[\d.:]+~', file_get_contents("$work/log"), $home) && $tries < 1000; $tries++) {
                usleep(10_000);
            }
            foreach (['base' => ['Good morning', 'bakery</h1>', '#fffaf0'], 'night' => ['Good evening', 'by night', '#141a2e']] as $theme => $expected) {
                preg_match_all('~stylesheet" href="([^"]+)~', $page = file_get_contents("$home[0]/?theme=$theme"), $sheets);
                $styles = implode(array_map(fn (string $url) => file_get_contents($home[0] . $url), $sheets[1]));
                self::assertContainsAll([...$expected, 'open every day', 'sans-serif'], $page . $styles);
            }
        } finally {
            proc_terminate($server);
            proc_close($server);
        }
    }
}
