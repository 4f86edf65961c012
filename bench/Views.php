<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Release;
use RuntimeException;

/** What the companion and a theme cost a page of 50 views with ordinary names, after `view:cache`. */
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
        $counts = [
            'no companion' => self::count($release->copy(['bootstrap/cache/packages.php' => '<?php return [];'])),
            'the companion' => self::count($release->copy()),
            'a theme with two ancestors' => self::count(self::themed($release)),
        ];
        $row = static fn (string $name, array $count): array => [$name, ...array_map(number_format(...), $count)];
        $rows = array_map($row, array_keys($counts), $counts);
        $this->report->table('A warmed Laravel page of 50 views', ['', 'instructions', 'system calls'], $rows);
        [$without, $with, $themed] = array_values($counts);
        $this->report->atMost('50 views: instructions ÷ those without the companion', $with[0] / $without[0], 1.03);
        $this->report->atMost('50 views: system calls that the companion adds', $with[1] - $without[1], 10);
        $this->report->atMost('50 themed views: instructions ÷ no companion', $themed[0] / $without[0], 1.05);
        $this->report->atMost('50 themed views: system calls added', $themed[1] - $without[1], 0);
    }

    /** Each of three themes overrides five views. */
    private static function themed(Release $release): Release
    {
        [$files, $themes] = [['config/locator.php' => "<?php return ['theme' => 'theme2'];"], []];
        foreach (range(1, 15) as $n) {
            $name = 'theme' . $n % 3;
            $files["$name/view/parts/part$n.blade.php"] = "<p>{{ 'themed $n' }}</p>";
            $themes[$name] = ['path' => $name, 'parent' => $n % 3 === 0 ? null : 'theme' . $n % 3 - 1];
        }
        $themed = $release->copy($files);
        $declare = static fn (array $manifest): array => ['extra' => ['locator-themes' => $themes]] + $manifest;
        Project::change("$themed->tree", $declare);
        $page = $themed->run('public/index.php')->ok();
        substr_count($page, 'themed') === 15 || throw new RuntimeException($page);

        return $themed;
    }

    /** @return array{float, float} */
    private static function count(Release $release): array
    {
        // Blade compiles again a view that is no older than its compiled file, and OPcache waits for a new file.
        $age = static fn (string $directory, string $by): string
            => Process::run(['find', $directory, '-exec', 'touch', '-d', $by, '{}', '+'], "$release->tree")->ok();
        $age('.', '-2 minutes');
        $release->run('warm-up')->ok();
        array_map($age, ['var', 'bootstrap/cache'], ['-1 minute', '-1 minute']);
        $page = $release->run('public/index.php')->ok();
        substr_count($page, '<p>') === 49 || throw new RuntimeException($page);

        return Measure::warmCounts(new Contender('inst', true), "$release->tree/public/index.php");
    }
}
