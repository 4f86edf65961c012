<?php

declare(strict_types=1);

namespace Locator\Tests\Manual;

use Locator\Tests\Companion\LaravelProductionTest;
use Locator\Tests\Companion\SymfonyProductionTest;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;

/** The steps of the manual's recipes that need a server or a framework. DocsTest runs the others. */
final class RecipesTest extends TestCase
{
    public function testTheRecipeMeasuresARealApplicationAndItsHealthCheckSeesTheSwitch(): void
    {
        [$shown, $check] = self::blocks('speeding-up', 'text');
        $app = RealApp::copy();
        $command = str_replace('index.php', 'laravel.php', preg_replace('~^locator (\S+ \S+).*~s', '$1', self::blocks('speeding-up', 'sh')[1]));
        $page = Process::locator("$app", ...explode(' ', "$command --seconds 0.1"))->ok();
        self::assertStringMatchesFormat(preg_replace(['~\d+(\.\d+)?~', '~^Set .*~m'], ['%f', '%s.'], $shown), $page);

        file_put_contents("$app/public/health.php", $check);
        foreach ([[[], 'failing'], [parse_ini_string(self::blocks('speeding-up', 'ini')[0]), 'ok']] as [$ini, $verdict]) {
            $fpm = new Fpm($ini);
            array_map(fn () => $fpm->get("$app/public/laravel.php"), range(1, 110));
            self::assertSame($verdict, json_decode($fpm->get("$app/public/health.php"), true)['locator']);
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
