<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Release;
use RuntimeException;

/** What the companion and a theme cost a page of 50 views with ordinary names, after a warm-up. */
final class Views
{
    private const BOOT = <<<'PHP'
        <?php
        require dirname(__DIR__) . '/vendor/autoload.php';
        $app = new Illuminate\Foundation\Application(dirname(__DIR__));
        $app->useStoragePath(dirname(__DIR__) . '/var')->useAppPath(dirname(__DIR__) . '/src');
        $app->singleton(
            Illuminate\Contracts\Debug\ExceptionHandler::class,
            Illuminate\Foundation\Exceptions\Handler::class,
        );
        $app->booted(fn () => Route::view('/', 'page'));
        return $app;
        PHP;
    private const WARM_UP = <<<'PHP'
        <?php
        $app = require 'bootstrap/app.php';
        $console = $app->make(Illuminate\Foundation\Console\Kernel::class);
        $console->bootstrap();
        $console->registerCommand(new Illuminate\Foundation\Console\ViewClearCommand($app['files']));
        $console->registerCommand(new Illuminate\Foundation\Console\ViewCacheCommand());
        exit($console->call('view:cache'));
        PHP;
    private const KERNEL = <<<'PHP'
        <?php
        namespace App;
        class Site extends \Symfony\Component\HttpKernel\Kernel
        {
            use \Symfony\Bundle\FrameworkBundle\Kernel\MicroKernelTrait;

            public function show(\Twig\Environment $twig)
            {
                return new \Symfony\Component\HttpFoundation\Response($twig->render('page.twig'));
            }
        }
        PHP;

    public function __construct(private readonly Report $report)
    {
    }

    public function views(): void
    {
        $files = [
            'bootstrap/app.php' => self::BOOT,
            'config/session.php' => "<?php return ['driver' => 'array', 'lifetime' => 1, 'encrypt' => false];",
            'warm-up' => self::WARM_UP,
            'public/index.php' => '<?php (require __DIR__ . "/../bootstrap/app.php")'
                . '->make(Illuminate\Foundation\Http\Kernel::class)'
                . '->handle(Illuminate\Http\Request::create("/"))->sendContent();',
            'resources/views/page.blade.php' => '@for ($n = 1; $n < 50; $n++) @include("parts.part$n") @endfor',
        ];
        foreach (range(1, 49) as $n) {
            $files["resources/views/parts/part$n.blade.php"] = "<p>{{ 'part $n' }}</p>";
        }
        $release = Release::install([], $files, [], []);
        $without = ['bootstrap/cache/packages.php' => '<?php return [];'];
        $theme = ['config/locator.php' => "<?php return ['theme' => 'theme2'];"];
        [$plain, $with] = $this->compare('Laravel', $release, $without, $theme, 'blade.php');
        $what = '50 views: instructions ÷ those without the companion';
        $this->report->hold($what, $with[0] / $plain[0]);
        $this->report->hold('50 views: system calls that the companion adds', $with[1] - $plain[1]);
    }

    public function templates(): void
    {
        $bundles = static fn (string $more): array => ['config/bundles.php' => '<?php return array_fill_keys(['
            . 'Symfony\Bundle\FrameworkBundle\FrameworkBundle::class, Symfony\Bundle\TwigBundle\TwigBundle::class,'
            . " $more], ['all' => true]);"];
        $files = $bundles('Locator\Companion\Symfony\LocatorBundle::class') + [
            'src/Site.php' => self::KERNEL,
            'warm-up' => '<?php require "vendor/autoload.php";'
                . ' (new Symfony\Bundle\FrameworkBundle\Console\Application(new App\Site("prod", false)))'
                . '->run(new Symfony\Component\Console\Input\StringInput("cache:clear"));',
            'public/index.php' => '<?php require __DIR__ . "/../vendor/autoload.php"; (new App\Site("prod", false))'
                . '->handle(Symfony\Component\HttpFoundation\Request::create("/"))->sendContent();',
            'config/packages/site.yaml' => 'framework: {secret: example, router: {utf8: true}}',
            'config/services.yaml' => 'services: {logger: {class: Psr\Log\NullLogger}}',
            'config/routes.yaml' => "page: {path: /, controller: 'kernel::show'}",
            'templates/page.twig' => '{% for n in 1..49 %}{{ include("parts/part#{n}.twig") }}{% endfor %}',
        ];
        foreach (range(1, 49) as $n) {
            $files["templates/parts/part$n.twig"] = "<p>{{ 'part $n' }}</p>";
        }
        $theme = ['config/packages/locator.yaml' => 'locator: {theme: theme2}'];
        $this->compare('Symfony', Release::install([], $files, [], []), $bundles(''), $theme, 'twig');
    }

    /**
     * Each of three themes overrides five views.
     *
     * @param array<string, string> $without The files that take the companion out.
     * @param array<string, string> $files Those that select the last theme.
     * @return list<array{float, float}> The counts without the companion, with it, and under the theme.
     */
    private function compare(string $framework, Release $release, array $without, array $files, string $ending): array
    {
        $themes = [];
        foreach (range(1, 15) as $n) {
            $name = 'theme' . $n % 3;
            $files["$name/view/parts/part$n.$ending"] = "<p>{{ 'themed $n' }}</p>";
            $themes[$name] = ['path' => $name, 'parent' => $n % 3 === 0 ? null : 'theme' . $n % 3 - 1];
        }
        $declare = static fn (array $manifest): array => ['extra' => ['locator-themes' => $themes]] + $manifest;
        Project::change((string) ($themed = $release->copy($files))->tree, $declare);
        $counts = [self::count($release->copy($without), 0), self::count($release, 0), self::count($themed, 15)];

        $row = static fn (string $name, array $count): array => [$name, ...array_map(number_format(...), $count)];
        $rows = array_map($row, ['no companion', 'the companion', 'a theme with two ancestors'], $counts);
        $this->report->table("A warmed $framework page of 50 views", ['', 'instructions', 'system calls'], $rows);
        $ratio = $counts[2][0] / $counts[0][0];
        $this->report->hold("$framework, themed: instructions ÷ no companion", $ratio, 1.08);
        $this->report->hold("$framework, themed: system calls added", $counts[2][1] - $counts[0][1], 10);

        return $counts;
    }

    /** @return array{float, float} */
    private static function count(Release $release, int $themed): array
    {
        // Blade compiles again a view that is no older than its compiled file, and OPcache waits for a new file.
        $age = static fn (string $directory, string $by): string
            => Process::run(['find', $directory, '-exec', 'touch', '-d', $by, '{}', '+'], "$release->tree")->ok();
        $age('.', '-2 minutes');
        $release->run('warm-up')->ok();
        array_map($age, ['var', 'bootstrap/cache'], ['-1 minute', '-1 minute']);
        $page = $release->run('public/index.php')->ok();
        substr_count($page, '<p>') === 49 && substr_count($page, 'themed') === $themed
            || throw new RuntimeException($page);

        return Measure::warmCounts(new Contender('inst', true), "$release->tree/public/index.php");
    }
}
