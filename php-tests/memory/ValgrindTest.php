<?php

declare(strict_types=1);

namespace Locator\Memory;

use Locator\Tests\Support\Clock;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Several requests in one process under valgrind. Each run shows that it has reached the code that it is about. */
final class ValgrindTest extends TestCase
{
    private const PAGE = <<<'PHP'
        <?php
        $loader = require __DIR__ . '/vendor/autoload.php';
        (new Locator\Autoloader())->addPsr4('Own', __DIR__ . '/own')->register();
        $seen = [(new App\Page())->name(), Own\Thing::FROM, helper(), class_exists('App\Missing')];

        $locator = (new Locator\ResourceLocator())->addWritablePath('view', '/', __DIR__ . '/var');
        $locator->addPath('view', '/', __DIR__ . '/views')->registerStreamWrapper('view');
        file_put_contents('view://note.txt', ' more', FILE_APPEND | LOCK_EX);
        rename('view://note.txt', 'view://7');
        array_push($seen, include 'view://show.php', file_get_contents('view://7'), is_writable('view://7'));
        array_push($seen, count(scandir('view://')), count($locator->explain('view:/7')), unlink('view://7'));
        echo json_encode($seen);
        PHP;
    private const COUNTS = <<<'PHP'
        <?php
        $composer = current(Composer\Autoload\ClassLoader::getRegisteredLoaders());
        $stats = Locator\Autoloader::fromComposer($composer)->getStats();
        ob_start();
        phpinfo(INFO_MODULES);
        preg_match('~Function files replayed\D*(\d+)~', strip_tags(ob_get_clean()), $match);
        $stats['trusted'] = Locator\Autoloader::status()['vendors'][0]['trusted'];
        echo '|', json_encode($stats + ['replayed' => (int) $match[1]]), "\n";
        PHP;

    public static function settings(): array
    {
        $preloading = ['locator.auto_preload' => 1, 'locator.cache_ttl' => -1];
        $trusting = ['locator.vendor_ttl' => -1, 'locator.cache_ttl' => 0, 'extension' => Clock::library()];

        return [
            'without OPcache' => [['opcache.enable' => 0, 'locator.auto_preload' => 1], 3, []],
            'binding' => [[], 4, ['bound', 'replayed']],
            'automatic preloading' => [$preloading, 20, ['preloaded', 'replayed']],
            'a trusted vendor directory' => [$trusting, 6, ['bound', 'trusted', 'replayed']],
        ];
    }

    /** @dataProvider settings */
    #[DataProvider('settings')]
    public function testClassesFunctionFilesAndStreams(array $ini, int $requests, array $atWork): void
    {
        $files = [
            'index.php' => self::PAGE,
            'src/Base.php' => '<?php namespace App; abstract class Base { const V = "page"; }',
            'src/Named.php' => '<?php namespace App; interface Named { function name(): string; }',
            'src/Naming.php' => '<?php namespace App; trait Naming { function name(): string { return self::V; } }',
            'src/Page.php' => '<?php namespace App; final class Page extends Base implements Named { use Naming; }',
            'own/Thing.php' => Tree::declare('Own\Thing', 'own'),
            'helpers.php' => '<?php if (!function_exists("helper")) { function helper() { return "help"; } }',
            'views/show.php' => '<?php return "shown";',
            'views/note.txt' => 'note',
            'var/' => '',
        ];
        $manifest = ['autoload' => ['psr-4' => ['App\\' => 'src'], 'files' => ['helpers.php']]];
        foreach ([[], ['-a']] as $flags) {
            $project = Project::install($manifest, $files, [], ...$flags);
            $page = self::check("$project/index.php", $ini, $requests, $atWork);
            self::assertSame('["page","own","help",false,"shown","note more",true,5,2,true]', $page);
        }
    }

    /** @dataProvider settings */
    #[DataProvider('settings')]
    public function testTheLaravelPage(array $ini, int $requests, array $atWork): void
    {
        $expected = Process::php([$script = RealApp::in('auth') . '/public/laravel.php'])->ok();
        self::assertSame(trim($expected), self::check($script, $ini, $requests, $atWork, 'cycles'));
    }

    /**
     * Gives the last page.
     *
     * @param list<string> $atWork The counters that the last request must have raised.
     * @param string ...$harmless The names of further files of suppressions.
     */
    private static function check(string $script, array $ini, int $requests, array $atWork, string ...$harmless): string
    {
        // PCRE's compiled patterns read past the end of a string on purpose.
        $ini += ['locator.composer' => 1, 'pcre.jit' => 0];
        $ini['auto_append_file'] = new Tree(['counts.php' => self::COUNTS]) . '/counts.php';
        $command = [
            ...['valgrind', '-q', '--error-exitcode=9'],
            ...['--leak-check=full', '--show-leak-kinds=definite', '--errors-for-leak-kinds=definite'],
            ...array_map(fn (string $name) => '--suppressions=' . __DIR__ . "/$name.supp", ['start', ...$harmless]),
            ...[Process::setting('PHP_CGI'), ...Process::flags($ini), '-q', '-T', "$requests", $script],
        ];
        $environment = ['USE_ZEND_ALLOC' => '0', 'ZEND_DONT_UNLOAD_MODULES' => '1'];
        $environment['LD_PRELOAD'] = $ini['extension'] ?? '';
        $output = Process::run($command, null, $environment)->ok();
        self::assertSame($requests, preg_match_all('~(.*?)\|(\{"loaded".*?\})\n~s', $output, $pages), $output);
        $counters = array_flip($atWork ?: ['bound', 'preloaded', 'replayed']);
        $counts = array_intersect_key(json_decode(end($pages[2]), true), $counters);
        self::assertSame($atWork, array_keys(array_filter($counts)));

        return trim(end($pages[1]));
    }
}
