<?php

declare(strict_types=1);

namespace Locator\Tests\Manual;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Runs the examples of the README and docs/, in a copy of examples/blog. */
final class DocsTest extends TestCase
{
    /**
     * These build, install or test, which InstallTest and the suite itself do. Of a Dockerfile they run only `make`.
     * RecipesTest runs `locator measure`, and starts a PHP-FPM of its own in place of `systemctl`.
     */
    private const RUN_ELSEWHERE = '~^(make\b|pie |git clone|cd |phpize|unzip |tools/|locator/install|apt install|docker build|composer (require|install|update)|locator measure |sudo systemctl restart)~';

    private const RECIPES = ['speeding-up.md', 'overriding-a-template.md'];

    public static function pages(): array
    {
        $pages = [Process::ROOT . '/README.md', ...glob(Process::ROOT . '/docs/*.md')];

        return array_combine(array_map('basename', $pages), array_map(fn (string $page) => [$page], $pages));
    }

    /**
     * A `php` block is a script, and a `text` block right after it is its output. In a `console` block each `$` line
     * is a command, followed by its output. The project's directory is shown as /app. The commands run with the
     * settings of the `ini` blocks above them, if the page is a recipe.
     *
     * @dataProvider pages
     */
    #[DataProvider('pages')]
    public function testTheExamplesRunAsShownAndTheLinksLead(string $page): void
    {
        [$text, $app] = [file_get_contents($page), self::project()];
        $environment = ['PATH' => "$app/vendor/bin:" . getenv('PATH')];
        $shown = fn (Process $run) => str_replace($app, '/app', $run->out . $run->err);
        preg_match_all('~^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?~ms', $text, $blocks, PREG_SET_ORDER);
        foreach ($blocks as $block) {
            [, $kind, $body, $expected] = $block + [3 => ''];
            if ($kind === 'php') {
                file_put_contents("$app/example.php", "<?php\n$body");
                $run = Process::php(['example.php'], ['error_reporting' => E_ALL & ~E_DEPRECATED], $app);
                self::assertSame([0, $expected], [$run->status, $shown($run)], $body);
            } elseif ($kind === 'console') {
                foreach (preg_split('~^\$ ~m', $body, -1, PREG_SPLIT_NO_EMPTY) as $step) {
                    [$command, $expected] = explode("\n", $step, 2);
                    self::assertSame($expected, $shown(Process::run(['bash', '-c', $command], $app, $environment)), $command);
                }
            } elseif ($kind === 'sh') {
                self::assertSame([], preg_grep(self::RUN_ELSEWHERE, explode("\n", trim($body)), PREG_GREP_INVERT));
            } elseif ($kind === 'ini') {
                $settings = preg_grep('~^locator\.~', array_keys(parse_ini_string($body)));
                self::assertSame([], array_diff($settings, array_keys(ini_get_all('locator'))));
                if (in_array(basename($page), self::RECIPES, true)) {
                    file_put_contents("$app/recipe.ini", $body, FILE_APPEND);
                    $environment['PHP_INI_SCAN_DIR'] = $app;
                }
            } elseif ($kind === 'json') {
                self::assertIsArray(json_decode($body, true), $body);
            } else {
                self::assertSame('text', $kind, $body);
            }
        }

        preg_match_all('~(?:`|^)make ([a-z-]+)~m', $text, $targets);
        preg_match_all('~^([a-z-]+):~m', file_get_contents(Process::ROOT . '/Makefile'), $known);
        self::assertSame([], array_diff($targets[1], $known[1]));
        preg_match_all('~\]\(([^):#]+)[#)]~', $text, $links);
        self::assertSame([], array_filter($links[1], fn (string $link) => !file_exists(dirname($page) . "/$link")));
    }

    public function testEachLinkToASectionFindsItsHeading(): void
    {
        $broken = [];
        foreach (self::pages() as $name => [$page]) {
            preg_match_all('~\]\(([^):#]*)#([^)]+)\)~', file_get_contents($page), $links, PREG_SET_ORDER);
            foreach ($links as [, $file, $anchor]) {
                preg_match_all('~^#+ (.+)~m', file_get_contents($file === '' ? $page : dirname($page) . "/$file"), $headings);
                $anchors = preg_replace(['~[^\w -]~', '~ ~'], ['', '-'], array_map('strtolower', $headings[1]));
                in_array($anchor, $anchors, true) || $broken[] = "$name: $file#$anchor";
            }
        }
        self::assertSame([], $broken);
    }

    public function testTheArchitecturePageNamesEveryModuleAndNothingElse(): void
    {
        preg_match_all('~`(src/[\w/.]+)`~', file_get_contents(Process::ROOT . '/docs/architecture.md'), $named);
        $modules = str_replace(Process::ROOT . '/', '', glob(Process::ROOT . '/src/*'));
        self::assertSame([], array_diff($modules, $named[1], ['src/lib.rs']));
        self::assertSame([], array_filter($named[1], fn (string $path) => !file_exists(Process::ROOT . "/$path")));
    }

    public function testTheDemoRuns(): void
    {
        $work = new Tree(['examples/' => '', 'companion' => '-> ' . realpath(Process::ROOT . '/companion')]);
        Process::run(['cp', '-r', Process::ROOT . '/examples/blog', "$work/examples"])->ok();
        $output = Process::run(["$work/examples/blog/demo"])->ok();
        self::assertContainsAll(['The application shows: Hello', '"loaded":1', 'shadowed', 'no findings'], $output);

        Process::run(['cp', '-r', Process::ROOT . '/examples/overrides', "$work/examples"])->ok();
        $steps = preg_split('~^(?=\S)~m', Process::php(["$work/examples/overrides/index.php"])->ok(), -1, PREG_SPLIT_NO_EMPTY);
        self::assertContainsAll(['from the cache', 'for the night'], $steps[1]);
        self::assertContainsAll(['var/user/theme/footer.txt', 'plain footer', 'Edited by the user'], $steps[2]);
        self::assertSame(strstr($steps[0], '('), strstr($steps[3], '('));
    }

    public function testEveryFunctionThatWeReplaceIsInTheDeployersTable(): void
    {
        $source = Process::run(['grep', '-rhE', 'Hook::new|_OK, &php_', Process::ROOT . '/src'])->ok();
        preg_match_all('~(?|Hook::new\("(\w+)"\)|\{"(\w+)", false)~', $source, $hooks);
        $replaced = $hooks[1];
        self::assertSame([], array_diff(['unlink', 'is_writable'], $replaced));
        self::assertContainsAll(preg_replace('~.+~', '`$0()`', $replaced), strstr(file_get_contents(Process::ROOT . '/docs/deploying.md'), '## What the extension replaces'));
    }

    /** With the companion, and with the libraries that it adapts to, as Debian has them. */
    private static function project(): string
    {
        $app = new Tree() . '/blog';
        Process::run(['cp', '-r', Process::ROOT . '/examples/blog', $app])->ok();
        Tree::remove("$app/vendor");
        Project::change($app, fn (array $manifest) => ['repositories' => ['theme' => $manifest['repositories'][0]]] + $manifest);
        $libraries = '<?php require_once "Twig/autoload.php"; require_once "Symfony/Component/Config/autoload.php";'
            . ' require_once "PHPUnit/Autoload.php";';
        Project::add($app, [
            'ext-locator/companion' => Process::ROOT . '/companion',
            'debian/libraries' => [['autoload' => ['files' => ['all.php']]], ['all.php' => $libraries]],
        ]);

        return $app;
    }
}
