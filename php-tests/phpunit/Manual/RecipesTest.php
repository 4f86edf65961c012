<?php

declare(strict_types=1);

namespace Locator\Tests\Manual;

use Locator\Tests\Companion\LaravelProductionTest;
use Locator\Tests\Companion\SymfonyProductionTest;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\Server;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The steps of the manual's recipes that need a server or a framework. DocsTest runs the others. */
final class RecipesTest extends TestCase
{
    public function testTheMeasuringCommandPrintsOneTime(): void
    {
        [$site, $host] = [new Tree(['index.html' => 'A page']), Server::loopback()];
        $server = new Server([PHP_BINARY, '-S', $host, '-t', "$site"], "tcp://$host");
        $command = str_replace('localhost', $host, self::blocks('speeding-up', 'sh')[0]);

        $run = Process::run(['sh', '-c', $command], null, ['no_proxy' => '*']);
        self::assertMatchesRegularExpression('~^\d+[.,]\d+\n$~', $run->out . $run->err);
        self::assertGreaterThanOrEqual(999, substr_count($server->log(), '[200]: GET /'));
    }

    public function testTheStatusScriptShowsEachSettingAtWorkUnderFpm(): void
    {
        [$script, $line, $shown] = self::blocks('speeding-up', 'text');
        [$standIn, $preloading] = array_map('parse_ini_string', self::blocks('speeding-up', 'ini'));
        $app = RealApp::copy();
        file_put_contents("$app/var/locator-status.php", $script);

        foreach (['laravel', 'symfony'] as $framework) {
            $page = "$app/public/$framework.php";
            file_put_contents($page, preg_replace('~^(?=require )~m', $line, file_get_contents($page), 1));
            $statusWith = static function (array $ini) use ($app, $page): string {
                $fpm = new Fpm($ini);
                array_map(fn () => $fpm->get($page), range(1, 30));

                return file_get_contents("$app/var/locator-status.txt");
            };
            self::assertStringContainsString('ClassLoader: locator.composer was off', $statusWith([]));
            self::assertStringContainsString('ClassLoader: native', $status = $statusWith($standIn));
            if (!self::phpBinds()) {
                continue;
            }
            $expected = $framework === 'laravel' ? $shown : strstr($shown, 'Composer\Autoload');
            self::assertStringMatchesFormat(preg_replace('~\d{2,}~', '%d', $expected), $status);
            [$loaded, $bound] = sscanf(strstr($status, 'loaded '), 'loaded %d, bound %d');
            self::assertGreaterThan(0.8 * $loaded, $bound);
            // Or else the clock could make the last request a check, which preloads nothing.
            $status = $statusWith($standIn + $preloading + ['locator.cache_ttl' => -1]);
            self::assertStringContainsString('automatic preloading: yes', $status);
            self::assertGreaterThan($loaded / 2, (int) strrchr($status, ' '));
        }
    }

    public function testABladeOverrideChangesOneSection(): void
    {
        $files = ['bootstrap/app.php', 'artisan', 'eval', 'config/session.php', 'config/logging.php'];
        self::assertOverrides(
            array_intersect_key(LaravelProductionTest::FILES, array_flip($files)),
            ['show.blade.php', "@yield('title', 'A title'), and the rest", self::blocks('overriding-a-template', 'text')[0]],
            'boot(); echo view("view:/acme/blog/show")->render();',
            ['artisan', 'view:cache'],
        );
    }

    public function testATwigOverrideChangesOneBlock(): void
    {
        $files = ['src/Site.php', 'src/Reader.php', 'config/bundles.php', 'config/packages/site.yaml', 'console', 'eval'];
        self::assertOverrides(
            ['config/services.yaml' => ''] + array_intersect_key(SymfonyProductionTest::FILES, array_flip($files)),
            ['show.html.twig', '{% block title %}A title{% endblock %}, and the rest', self::blocks('overriding-a-template', 'text')[1]],
            'echo boot()->get("templating")->render("view:/acme/blog/show.html.twig");',
            ['console', 'cache:clear'],
        );
    }

    /**
     * @param array<string, string> $files The application's.
     * @param array{string, string, string} $template Its name, the package's version and the override.
     * @param list<string> $warmUp
     */
    private static function assertOverrides(array $files, array $template, string $render, array $warmUp): void
    {
        [$name, $original, $override] = $template;
        $release = Release::install(['view:/acme/blog/' => 'overrides/blog'], $files, ["views/$name" => $original]);
        $page = static function () use ($release, $render, $warmUp): string {
            $release->run(...$warmUp)->ok();

            return trim($release->run('eval', $render)->ok());
        };

        self::assertSame('A title, and the rest', $page());
        $release->tree->write(["overrides/blog/$name" => $override]);
        self::assertSame('My own title, and the rest', $page());
        unlink("$release->tree/overrides/blog/$name");
        self::assertSame('A title, and the rest', $page());
    }

    /** @return list<string> The page's blocks of one kind, in order. */
    private static function blocks(string $page, string $kind): array
    {
        preg_match_all("~^```$kind\n(.*?)^```~ms", file_get_contents(Process::ROOT . "/docs/$page.md"), $blocks);

        return $blocks[1];
    }
}
