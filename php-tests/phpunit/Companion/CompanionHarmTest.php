<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Release;
use Locator\Tests\Support\TestCase;

/** An application that names no URI has the same output, compiled files and public behaviour with the companion as without. */
final class CompanionHarmTest extends TestCase
{
    /** A package's templates that the application does not use. */
    private const STRAY = ['misc/stray.blade.php' => 'stray', 'misc/stray.twig' => 'stray'];

    public function testLaravel(): void
    {
        $files = [
            'config/locator.php' => '<?php return [];',
            'config/filesystems.php' => "<?php return ['default' => 'local', 'disks' => ['local' => ['driver' => 'local', 'root' => storage_path('files')]]];",
            'resources/views/page.blade.php' => "@extends('layouts.app') @section('body')<x-alert>{{ \$site ?? '' }}</x-alert>@includeIf('none')@endsection",
            'resources/views/layouts/app.blade.php' => "[@yield('body')]",
            'resources/views/components/alert.blade.php' => '({{ $slot }})',
        ] + array_diff_key(LaravelProductionTest::FILES, array_flip(preg_grep('~blade|link|loop~', array_keys(LaravelProductionTest::FILES))));
        $behaviour = <<<'PHP'
            use Illuminate\Support\Facades\{Blade, Storage, View};
            boot();
            View::share('site', 'shop');
            View::composer('layouts/*', function ($view) { echo $view->name(); });
            echo view('page')->render(), json_encode([View::exists('page'), View::exists('a::b'), Storage::put('a', 'b'), Storage::allFiles()]);
            echo Blade::getFacadeRoot()::class, View::getFinder()::class, (int) (View::getFacadeRoot() === view()), (int) (new ReflectionObject(view()))->isFinal();
            if (class_exists(Mockery::class) && !str_starts_with(app()->version(), '8.')) {
                View::shouldReceive('make')->andReturn('mocked');
                Blade::shouldReceive('compileString')->andReturn('mocked');
                echo View::make('page'), Blade::compileString('');
                view('none');
            }
            app('view.finder')->find('none');
            PHP;
        $commands = [['artisan', 'view:cache'], ['public/index.php'], ['eval', $behaviour], ['artisan', 'view:clear'], ['public/index.php']];
        $without = ['bootstrap/cache/packages.php' => '<?php return [];'];
        self::assertTheSame($files, $without, $commands, 'var/views/*.php', 'layouts.app[(shop)]');
    }

    public function testSymfony(): void
    {
        $files = [
            'src/Site.php' => str_replace([', \Psr\ResourceLocation\ResourceLocatorInterface $locator', "'view:/acme/blog/page.html.twig'"], ['', "'hello.html.twig', ['name' => 'own']"], SymfonyProductionTest::FILES['src/Site.php']),
            'config/packages/site.yaml' => "framework: {secret: example, router: {utf8: true}, mailer: {enabled: false}}\nservices: {logger: {class: Psr\\Log\\NullLogger}, templating: {alias: twig, public: true}}",
            'config/services.yaml' => 'parameters: {origin: own}',
            'config/routes.yaml' => "show: {path: /, controller: 'kernel::show'}",
            'late/late.twig' => 'late',
        ] + array_intersect_key(SymfonyProductionTest::FILES, array_flip(['config/bundles.php', 'console', 'public/index.php', 'eval', 'templates/shop.html.twig']));
        $behaviour = '$twig = boot()->get("templating"); $loader = $twig->getLoader(); $loader->prependPath("late");'
            . ' echo $twig->render("late.twig"), json_encode([$loader->getNamespaces(), $loader->exists("none.twig"), $loader instanceof Twig\Loader\FilesystemLoader]); $twig->render("none.twig");';
        $commands = [['console', 'cache:warmup'], ['public/index.php'], ['eval', $behaviour], ['console', 'lint:twig', '-v'], ['console', 'debug:twig', 'hello.html.twig'], ['console', 'debug:router']];
        $without = ['config/bundles.php' => str_replace(', Locator\Companion\Symfony\LocatorBundle::class', '', $files['config/bundles.php'])];
        self::assertTheSame($files, $without, $commands, 'var/cache/prod/twig/*/*.php', 'Unable to find template "none.twig" (looked into');
    }

    /** Both take their turn in one directory, since its path is part of what is compiled. */
    private static function assertTheSame(array $files, array $without, array $commands, string $compiled, string $expected): void
    {
        $pristine = Release::install([], $files, self::STRAY, []);
        $release = $pristine->copy();
        $results = [];
        foreach ([$without, []] as $changes) {
            Process::run(['sh', '-c', 'rm -r "$1" && cp -a "$0" "$1"', "$pristine->tree", "$release->tree"])->ok();
            $release->tree->write($changes);
            $results[] = array_map(fn (array $command) => [
                $release->run(...$command)->ok(),
                array_map('md5_file', array_combine($found = glob("$release->tree/$compiled"), $found)),
            ], $commands);
        }
        self::assertSame($results[0], $results[1]);
        self::assertNotSame([], $results[0][0][1]);
        self::assertStringContainsString($expected, preg_replace('~\s+(?=[\[\](])~', ' ', $results[0][2][0]) . preg_replace('~\s~', '', $results[0][2][0]));
    }
}
