<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;

/** The examples of docs/themes.md, over a package that knows nothing of the locator. */
final class FrameworkThemesTest extends TestCase
{
    private const LINK = '<link rel="stylesheet" href="%s/themes/night/site.css?v=%x">';

    public function testLaravel(): void
    {
        $release = self::release('Laravel', [
            'bootstrap/app.php' => str_replace("Route::view('/', 'page');", "Route::view('/', 'page'); \$app['view']->addNamespace('blog', base_path('blog'));"
                . " \$app['translator']->addNamespace('blog', base_path('blog'));", LaravelProductionTest::FILES['bootstrap/app.php']),
            'resources/views/page.blade.php' => "@include('blog::show') <x-badge/> @include('view:/acme/blog/box')",
            'resources/views/components/badge.blade.php' => 'badge',
            'blog/show.blade.php' => "@yield('head') @yield('foot') {{ __('blog::post.greeting') }}, {{ __('blog::post.name') }} {{ __('Bye') }}",
            'blog/en/post.php' => '<?php return ["greeting" => "Hello", "name" => "reader"];',
            'themes/base/view/vendor/blog/show.blade.php' => "@extends(\"blog::show\", ['a' => 1])\n@section('foot') foot @endsection",
            'themes/base/view/components/badge.blade.php' => 'star',
            'themes/base/view/acme/blog/box.blade.php' => "@extends('view:/acme/blog/box')\n@section('in', 'full')",
            'themes/base/translation/en.json' => '{"Bye": "Farewell"}',
            'themes/night/view/alone.blade.php' => "@extends('alone')",
            'themes/night/view/tree.blade.php' => "{{ \$n }}@includeWhen(\$n, 'tree', ['n' => \$n - 1])",
            'themes/night/view/vendor/mail/text/note.blade.php' => 'themed mail',
            'themes/night/view/vendor/blogg/show.blade.php' => '',
            'themes/night/views/page.blade.php' => '',
        ] + array_intersect_key(LaravelProductionTest::FILES, array_flip(['artisan', 'public/index.php', 'eval', 'config/session.php', 'config/logging.php'])), ['views/box.blade.php' => "box[@yield('in')]"]);
        $night = self::LINK . ' foot Good evening, reader Farewell star box[full]';
        [$base, $none] = ['foot Hello, reader Farewell star box[full]', 'Hello, reader Bye badge box[]'];
        $run = fn (string $code) => self::squeeze($release->run('eval', '$app = boot(); $themes = app(Locator\Companion\Themes::class); ' . $code)->ok());

        $inTurn = 'foreach (["night", "base", null, "night"] as $theme) { echo $themes->with($theme, fn () => view("page")->render()), " | "; }';
        self::assertStringMatchesFormat("$night | $base | $none | $night |", $run($inTurn));
        $ends = '$themes->select("base"); $app->terminate(); echo $themes->current(); $themes->select(null);'
            . ' event("Laravel\Octane\Events\RequestReceived"); echo $themes->current(); $themes->select("nope");';
        self::assertStringMatchesFormat('nightnight%s"nope"%s', $run($ends));
        $mail = 'echo view("tree", ["n" => 2])->render(), view()->replaceNamespace("mail", "/any/text")->make("mail::note")->render(), view("alone")->render();';
        self::assertStringMatchesFormat('210themed mailView [alone] extends its own name, but it overrides nothing.%S', $run($mail));
        self::assertSame('[true,false]', $run('echo json_encode([view()->exists("tree"), view()->exists("..::tree")]);'));
        self::assertContainsAll([
            "view/vendor/blog/show.blade.php overrides $release->tree/blog/show.blade.php",
            "en/post.php overrides $release->tree/blog/en/post.php",
            'views/page.blade.php overrides nothing',
            'views is probably meant to be view.',
            'view/vendor/blogg is probably meant to be view/vendor/blog.',
        ], $release->run('artisan', 'locator:themes')->ok());

        $release->run('artisan', 'view:cache')->ok();
        self::assertStringMatchesFormat("$night | $base | $none | $night |", $run($inTurn));
        $release->tree->write(['public/base.php' => str_replace('->make(', '->make(Illuminate\Contracts\Console\Kernel::class)->bootstrap();'
            . ' echo app(Locator\Companion\Themes::class)->with("base", fn () => view("page")->render()), " | "; app()->make(', LaravelProductionTest::FILES['public/index.php'])]);
        self::assertStringMatchesFormat("$base | $night", self::squeeze($release->deployAndServe('public/base.php')));
    }

    public function testSymfony(): void
    {
        $files = SymfonyProductionTest::FILES;
        $release = self::release('Symfony', [
            'config/bundles.php' => str_replace('[Symfony', '[App\Blog\BlogBundle::class, Symfony', $files['config/bundles.php']),
            'config/packages/site.yaml' => "framework: {secret: example, router: {utf8: true}, mailer: {enabled: false}, translator: {}, assets: {}}\n"
                . 'services: {logger: {class: Psr\Log\NullLogger}, templating: {alias: twig, public: true}}',
            'config/services.yaml' => '',
            'src/Blog/BlogBundle.php' => '<?php namespace App\Blog; class BlogBundle extends \Symfony\Component\HttpKernel\Bundle\Bundle {}',
            'src/Blog/templates/show.html.twig' => "{% block head %}{% endblock %} {% block foot %}{% endblock %} {{ 'greeting'|trans }}, {{ 'name'|trans({n: 2}) }}",
            'src/Blog/translations/messages.en.yaml' => "greeting: Hello\nname: reader",
            'templates/page.html.twig' => "{% extends '@Blog/show.html.twig' %}{% block foot %}{{ parent() }} {{ include('view:/acme/blog/box.twig') }}{% endblock %}",
            'themes/base/view/bundles/BlogBundle/show.html.twig' => "{%- extends \"@Blog/show.html.twig\" -%}{% block foot %}foot{% endblock %}",
            'themes/base/view/acme/blog/box.twig' => "{% extends '@acme/blog/box.twig' %}{% block inside %}full{% endblock %}",
            'themes/base/translation/messages+intl-icu.en.yaml' => "name: '{n, plural, other {# readers}}'",
            'themes/night/view/alone.twig' => "{% extends 'alone.twig' %}",
            'themes/night/view/tree.twig' => "{{ n }}{{ n ? include('tree.twig', {n: n - 1}) }}",
            'themes/night/view/bundles/BlugBundle/show.html.twig' => '',
            'public/index.php' => '<?php require __DIR__ . "/../vendor/autoload.php"; ($kernel = new App\Site("prod", false))->boot(); $all = $kernel->getContainer();'
                . ' foreach (["night", "base", null, "night"] as $theme) { $all->get(Locator\Companion\Themes::class)->select($theme); echo $all->get("templating")->render("page.html.twig"), " | "; }',
        ] + array_intersect_key($files, array_flip(['src/Site.php', 'console', 'eval'])), ['views/box.twig' => 'box[{% block inside %}{% endblock %}]']);
        $night = str_replace('%s', '', self::LINK) . ' foot box[full] Good evening, 2 readers';
        $inTurn = "$night | foot box[full] Hello, 2 readers | box[] Hello, reader | $night |";

        self::assertStringMatchesFormat($inTurn, self::squeeze($release->run('public/index.php')->ok()));
        $code = '$all = boot(); ($themes = $all->get(Locator\Companion\Themes::class))->select("base"); $all->get("services_resetter")->reset();'
            . ' echo $themes->current(), $all->get("templating")->render("tree.twig", ["n" => 2]), $all->get("templating")->render("alone.twig");';
        self::assertStringStartsWith('night210Template "alone.twig" extends its own name, but it overrides nothing', $release->run('eval', $code)->ok());
        self::assertContainsAll([
            "BlogBundle/show.html.twig overrides $release->tree/src/Blog/templates/show.html.twig",
            'view/bundles/BlugBundle is probably meant to be view/bundles/BlogBundle.',
        ], $release->run('console', 'locator:themes')->ok());
        $lint = $release->copy(['themes/base/view/broken.twig' => '{% if %}'])->run('console', 'lint:twig');
        self::assertSame([1, true], [$lint->status, str_contains($lint->out, 'broken.twig')], $lint->out);

        $debug = '($kernel = new App\Site("dev", true))->boot(); $themes = $kernel->getContainer()->get(Locator\Companion\Themes::class);'
            . ' echo $url = $themes->asset("site.css"), " ", file_get_contents("public/" . strtok($url, "?"));';
        $before = $release->run('eval', $debug)->ok();
        $release->tree->write(['themes/night/asset/site.css' => 'edited']);
        $after = $release->run('eval', $debug)->ok();
        self::assertSame([false, ' edited'], [strtok($before, ' ') === strtok($after, ' '), strstr($after, ' ')]);

        Process::run(['rm', '-r', "$release->tree/var/cache"])->ok();
        $release->run('console', 'cache:warmup')->ok();
        self::assertStringMatchesFormat($inTurn, self::squeeze($release->deployAndServe('public/index.php')));
    }

    /** An application with the themes and the files that the manual gives for this framework. */
    private static function release(string $framework, array $files, array $blog): Release
    {
        $manual = file_get_contents(Process::ROOT . '/docs/themes.md');
        preg_match("~^## In $framework\n.*?(?=^## |\\z)~ms", $manual, $section);
        preg_match_all('~`([^`]+)`:\n\n```text\n(.*?)^```~ms', $section[0], $shown);
        self::assertCount(2, $shown[1]);
        $files += ['themes/night/asset/site.css' => 'body {}', 'themes/acme/' => ''] + ($framework === 'Laravel'
            ? ['config/locator.php' => '<?php return ["theme" => "night"];']
            : ['config/packages/locator.yaml' => 'locator: {theme: night}']);
        $release = Release::install([], array_combine($shown[1], $shown[2]) + $files, $blog);
        preg_match('~^```json\n(.*?)^```~ms', $manual, $json);
        Project::change("$release->tree", fn (array $manifest) => array_replace_recursive($manifest, json_decode($json[1], true)));

        return $release;
    }

    private static function squeeze(string $page): string
    {
        return trim(preg_replace('~\s+~', ' ', $page));
    }
}
