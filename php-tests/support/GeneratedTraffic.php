<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/**
 * Two releases of a project with a plugin, from a seed, and enough requests for automatic preloading to take part. The
 * page reports what it can see, but not which classes exist before it asks for them.
 */
final class GeneratedTraffic
{
    private const CLASSES = 24;
    private const REQUESTS = 240;
    private const PAGE = <<<'PHP'
        <?php
        function seen(mixed ...$facts): void { echo json_encode($facts), "\n"; }
        set_error_handler(fn ($level, $message, $file, $line) => seen($message, $file, $line));
        $_GET['own'] && require __DIR__ . '/own.php';
        $loaders = [require __DIR__ . '/vendor/autoload.php'];
        $_GET['plugin'] && array_unshift($loaders, require __DIR__ . '/plugin/vendor/autoload.php');
        $_GET['mapping'] && end($loaders)->addPsr4('App\\', __DIR__ . '/extra', true);
        foreach (explode(' ', $_GET['classes']) as $n => $short) {
            $class = "App\\$short";
            if ($n === 3 && $_GET['direct']) {
                seen(require current(array_filter(array_map(fn ($loader) => $loader->findFile('App\Leaf'), $loaders))));
            }
            $found = new ReflectionClass($class);
            seen($class, $found->getFileName(), $class::VERSION, class_parents($class), class_implements($class));
            seen(in_array($found->getFileName(), get_included_files(), true), isset($GLOBALS['_' . 'ENV']));
        }
        foreach (get_defined_functions()['user'] as $name) {
            seen($name, ($function = new ReflectionFunction($name))->getFileName(), $function->getStartLine());
        }
        $stats = fn ($loader) => Locator\Autoloader::fromComposer($loader)->getStats()['preloaded'];
        echo 'preloaded:', extension_loaded('locator') ? array_sum(array_map($stats, $loaders)) : '';
        PHP;
    private const DECLARATIONS = [
        'class NAME { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends PARENT implements Marked { use Marking; BODY }',
        'class NAME extends PARENT { BODY function other(): static { return $this; } }',
        'class NAME { BODY function place() { return $_ENV; } }',
        'class NAME extends PARENT { BODY } \seen(__FILE__);',
        'class NAME { BODY } trigger_error("NAME is old", E_USER_DEPRECATED);',
        'if (\PHP_VERSION_ID >= 80000) { class NAME { BODY } } else { class NAME extends PARENT { } }',
    ];
    private const FUNCTIONS = [
        "if (!function_exists('NAME')) { function NAME() {} }",
        "if (!function_exists('NAME')) { function NAME() {} }",
        "if (!\\function_exists('NAME')) { function NAME() {} } else { return; }",
        "if (function_exists('OTHER')) { if (!function_exists('NAME')) { function NAME() {} } }",
        "if (PHP_VERSION_ID < 80000) { function NAME() {} }",
        "if (function_exists('OTHER') || function_exists('NAME')) { return 5; } if (true) { function NAME() {} }",
        "seen(function_exists('OTHER'));",
    ];

    /** @var list<array{query: array<string, string>, changes: array<string, string>}> */
    private array $history = [];
    private readonly Tree $home;
    private int $versions = 0;

    public function __construct(int $seed)
    {
        mt_srand($seed);
        $this->home = new Tree([
            'template/index.php' => '<?php require __DIR__ . "/" . readlink(__DIR__ . "/current") . "/page.php";',
            'template/invalidate.php' => '<?php opcache_invalidate($_GET["file"], true);',
            'template/current' => '-> one',
        ]);
        array_map($this->release(...), ['one', 'two']);
        $state = ['own' => '0', 'plugin' => '1', 'mapping' => '0'];
        for ($number = 0; $number < self::REQUESTS; $number++) {
            [$changes, $n, $release] = [[], mt_rand(1, self::CLASSES), self::pick(['one', 'two'])];
            match (mt_rand(0, 99)) {
                0, 1 => $state['plugin'] = (string) (int) !$state['plugin'],
                2 => $state['mapping'] = (string) (int) !$state['mapping'],
                3, 4, 5 => $state['own'] = (string) (int) !$state['own'],
                6 => $changes = ['current' => "-> $release"],
                7, 8, 9, 10 => $changes = ["$release/src/C$n.php" => $this->source($n)],
                11, 12 => $changes = ["$release/f1.php" => self::functions()],
                default => null,
            };
            $isAsked = static fn (int $n): bool => $n % 3 === 0 || mt_rand(0, $n) > 2;
            $classes = preg_filter('~^~', 'C', array_filter(range(1, self::CLASSES), $isAsked));
            $seed % 2 && shuffle($classes);
            $query = ['classes' => implode(' ', $classes) . ' Leaf', 'direct' => (string) (int) !mt_rand(0, 5)];
            $this->history[] = ['query' => $query + $state, 'changes' => $changes];
        }
    }

    /** @return list<string> The answer to each request, from a fresh copy of the project. */
    public function replay(Fpm $php, bool $invalidates): array
    {
        Tree::remove($app = "$this->home/app");
        Process::run(['cp', '-a', "$this->home/template", $app])->ok();
        $answers = [];
        foreach ($this->history as $number => ['query' => $query, 'changes' => $changes]) {
            foreach ($changes as $file => $content) {
                $this->home->write(["app/$file" => $content]);
                // OPcache tells versions apart by whole seconds.
                is_link("$app/$file") || touch("$app/$file", time() - 1000 + 2 * $number);
                $invalidates && $php->get("$app/invalidate.php", ['file' => "$app/$file"]);
            }
            $answers[] = $php->get("$app/index.php", $query);
        }

        return $answers;
    }

    private function release(string $name): void
    {
        $files = [
            'page.php' => self::PAGE,
            'own.php' => '<?php function f2() {} function f5() {}',
            'f1.php' => self::functions(),
            'f2.php' => self::functions(),
            'src/Marked.php' => '<?php namespace App; interface Marked { }',
            'src/Marking.php' => '<?php namespace App; trait Marking { }',
            'src/Leaf.php' => '<?php namespace App; class Leaf extends C3 { }',
            'plugin/composer.json' => json_encode(['autoload' => ['psr-4' => ['App\\' => 'src']]]),
            'plugin/src/' => '',
        ];
        foreach (range(1, self::CLASSES) as $n) {
            $files["src/C$n.php"] = $this->source($n);
            foreach (['plugin/src', 'extra'] as $directory) {
                mt_rand(0, 9) || $files["$directory/C$n.php"] = $this->source($n);
            }
        }
        $autoload = ['psr-4' => ['App\\' => 'src'], 'files' => ['f1.php', 'f2.php']];
        $project = Project::install(['autoload' => $autoload], $files, [], ...self::pick([[], [], ['-o'], ['-a']]));
        Process::composer("$project/plugin", 'dump-autoload', '--quiet', ...self::pick([[], ['-o']]))->ok();
        rename($project->path, "$this->home/template/$name");
    }

    private function source(int $n): string
    {
        $words = ['NAME' => "C$n", 'PARENT' => $n > 1 ? 'C' . mt_rand(1, min($n - 1, 8)) : '\ArrayObject'];
        $words['BODY'] = 'const VERSION = ' . ++$this->versions . ';';

        // A class can be preloaded only with its ancestors, so the first ones are plain.
        $declaration = $n <= 4 ? self::DECLARATIONS[mt_rand(0, 3) ? 0 : 1] : self::pick(self::DECLARATIONS);

        return '<?php namespace App; ' . strtr($declaration, $words);
    }

    private static function functions(): string
    {
        $name = static fn (): string => 'f' . mt_rand(1, 9);
        $line = static fn (): string => strtr(self::pick(self::FUNCTIONS), ['NAME' => $name(), 'OTHER' => $name()]);

        return "<?php\n" . implode("\n", array_map($line, range(1, 5)));
    }

    /** @param list<mixed> $items */
    private static function pick(array $items): mixed
    {
        return $items[mt_rand(0, count($items) - 1)];
    }
}
