<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;

/** What the copy rule's generated test does not reach: the console's commands, costs and mistakes. */
final class SymfonyThemesTest extends TestCase
{
    private static Release $release;

    public static function setUpBeforeClass(): void
    {
        $scripts = ['src/Site.php', 'console', 'eval', 'config/bundles.php', 'templates/shop.html.twig'];
        self::$release = Release::install([], array_intersect_key(SymfonyProductionTest::FILES, array_flip($scripts)) + [
            'config/packages/site.yaml' => "framework: {secret: example, router: {utf8: true}, mailer: {enabled: false}, translator: {fallbacks: [en]}, enabled_locales: [en, de]}\n"
                . "locator: {theme: night}\nservices: {logger: {class: Psr\\Log\\NullLogger}, templating: {alias: twig, public: true}}",
            'config/services.yaml' => '',
            'templates/page.twig' => "{% block b %}{{ 'greeting'|trans }}{% endblock %}",
            'translations/messages.en.yaml' => 'greeting: Hello',
            'themes/night/view/page.twig' => "{% extends 'page.twig' %}{% block b %}{{ 'moon'|trans }}{% endblock %}",
            'themes/night/translation/messages.en.yaml' => "greeting: Good evening\nmoon: Full moon",
        ], []);
        self::declare(self::$release, ['night']);
    }

    public function testTheDebugCommandsShowWhatTheDefaultThemeGives(): void
    {
        $run = fn (string $command) => self::$release->run('console', ...explode(' ', $command));
        self::assertContainsAll(['[OK] themes/night/view/page.twig', '* templates/page.twig'], $run('debug:twig page.twig')->ok());
        self::assertStringContainsString('[OK] templates/hello.html.twig', $run('debug:twig hello.html.twig')->ok());
        self::assertMatchesRegularExpression('~^ +messages +greeting +Good evening *$~m', $run('debug:translation en --domain=messages')->out);
        self::assertMatchesRegularExpression('~missing +messages +moon +moon +Full moon~', $run('debug:translation de --domain=messages')->out);
    }

    public function testTheWarmUpGrowsOnlyWithWhatTheThemesContain(): void
    {
        $warmed = function (array $files) {
            $release = self::$release->copy($files);
            self::declare($release, array_map('basename', glob("$release->tree/themes/*")));
            Process::run(['rm', '-rf', "$release->tree/var/cache"])->ok();
            $release->run('console', 'cache:warmup')->ok();

            return count(glob("$release->tree/var/cache/prod/{twig/*,locator-messages}/*.php", GLOB_BRACE));
        };
        $each = fn (string $name, string $text) => array_fill_keys(preg_replace('~.+~', "themes/t$0/$name", range(1, 10)), $text);
        $alone = $warmed([]);
        self::assertSame($alone, $warmed($each('asset/logo.svg', '')));
        self::assertSame($alone + 20, $warmed($each('view/page.twig', 'own') + $each('translation/messages.de.yaml', 'a: b')));
    }

    public function testAFileOfMessagesThatCannotBeReadIsNamed(): void
    {
        $release = self::$release->copy(['themes/night/translation/shop.en.json' => '{"a": "b",}']);
        Process::run(['rm', '-rf', "$release->tree/var/cache"])->ok();
        self::assertContainsAll(['themes/night/translation/shop.en.json', 'JSON'], $release->run('eval', 'boot()->get("translator")->trans("a");')->ok());
    }

    private static function declare(Release $release, array $names): void
    {
        $themes = array_map(fn (string $name) => ['path' => "themes/$name"], array_combine($names, $names));
        Project::change("$release->tree", fn (array $manifest) => ['extra' => ['locator-themes' => $themes]] + $manifest);
    }
}
