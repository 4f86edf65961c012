<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/**
 * A whole Composer project from a seed, with a page that reports all it can see of its own loading, and a history of
 * changes. Nothing in it makes Composer warn or die, or falls under a difference that the manual lists.
 */
final class GeneratedProject
{
    /** The namespace of each place, and its directories in order of priority. */
    private const PLACES = [
        'App' => ['override', 'src'],
        'Old' => ['psr0/Old'],
        'Mapped' => ['classes'],
        'Linked' => ['release1'],
        'Package' => ['packages/one'],
        'Odd' => ['odd'],
        'Archive' => ['archive'],
        'Memory' => ['memory'],
        'Shared' => ['plugin/src', 'shared'],
    ];
    private const DECLARATIONS = [
        'class NAME { BODY }',
        'class NAME { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends PARENT implements INTERFACE { use TRAIT; BODY }',
        'class NAME implements INTERFACE, \Countable { BODY function count() { return 0; } }',
        'class NAME extends PARENT { BODY function make(): static { return $this; } }',
        'class NAME extends PARENT { BODY function other(?PARENT $one = null): ?PARENT { return null; } }',
        'class NAME { BODY function inner() { return new class { }; } }',
        'class NAME { BODY function place() { return $_ENV; } }',
        'class NAME { BODY } \seen(get_defined_vars()); $file = "changed"; \seen(__LINE__);',
        'class NAME { BODY } @trigger_error("NAME is old", E_USER_DEPRECATED);',
        'class NAME { BODY } class_alias(NAME::class, NAME::class . "Alias");',
        'return; class NAME { BODY }',
        'if (true) { class NAME extends PARENT { BODY } }',
        'if (\PHP_VERSION_ID >= 80000) { class NAME { BODY } } else { class NAME extends PARENT { } }',
        'class NAME extends PARENT { BODY } if (false) { function NAME() {} }',
        'if (!function_exists(NAME::class)) { function NAME() {} }'
            . ' if (!class_exists(NAME::class, 0)) { class NAME { BODY } }',
    ];
    /** Files that leave their class undeclared, for now or for good, and may be included again. */
    private const FAILURES = [
        '\seen("nothing");',
        'throw new \LogicException("NAME");',
        'class NAME {',
        'class NAME extends \Nowhere { }',
        'if (!function_exists(NAME::class)) { function NAME() {} }'
            . ' if (class_exists(PARENT::class, 0)) { class NAME { BODY } }',
        'if (class_exists(NAMEOther::class, false)) { return; } class NAMEOther implements INTERFACE { }',
        'enum NAME { case One; }',
    ];
    /** Code that keeps a declaration from running. The optimiser removes the instruction, and keeps the class. */
    private const DEAD_ENDS = [
        'if (false) { DEAD }',
        'if (\PHP_VERSION_ID >= 990000) { DEAD }',
        'if (\extension_loaded("standard")) { return; } DEAD',
        'if (\PHP_VERSION_ID >= 80000) { return; } DEAD',
        'return; DEAD',
        'goto end; DEAD end:',
        'while (false) { DEAD }',
    ];
    private const DEAD = [
        'class NAME { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends PARENT { BODY }',
        'class NAME extends \ArrayObject { BODY }',
        'class NAME implements INTERFACE { use TRAIT; }',
        'interface NAME { }',
        'trait NAME { }',
        'enum NAME { }',
        'new class { };',
    ];

    public readonly string $page;
    /** @var array<string, string> Whether PHP itself runs the page's first and last part. */
    public readonly array $settings;
    /** @var list<array{changes: array<string, ?string>, isDeployment: bool, classes: string}> One for each request. */
    public readonly array $history;
    private readonly Tree $home;
    /** @var array<string, list<string>> What later classes may extend, implement and use. */
    private array $parts = ['PARENT' => ['\App\Base'], 'INTERFACE' => ['\Stringless'], 'TRAIT' => ['\Nothing']];
    /** @var array<string, string> Class => file. */
    private array $classes = [];
    private int $versions = 0;

    public function __construct(int $seed)
    {
        mt_srand($seed);
        $files = [
            'src/Base.php' => '<?php namespace App; class Base { function make(): self { return $this; } }',
            'classes/Stringless.php' => '<?php interface Stringless { }',
            'classes/Nothing.php' => '<?php trait Nothing { }',
            'first.php' => file_get_contents(__DIR__ . '/generated-page.inc'),
            'index.php' => '<?php require_once __DIR__ . "/first.php"; ask(1);'
                . ' ini_get("auto_append_file") || require __DIR__ . "/last.php";',
            'last.php' => '<?php ask(2); sum_up();',
            'settings.php' => '<?php return [];',
            'MemoryWrapper.php' => file_get_contents(__DIR__ . '/MemoryWrapper.php'),
            'current' => '-> release1',
            'vendor/acme/one' => '-> ../../packages/one',
            'plugin/composer.json' => json_encode([
                'autoload' => ['psr-4' => ['Shared\\' => 'src']],
                'config' => ['prepend-autoloader' => (bool) mt_rand(0, 1)],
            ]),
        ];
        foreach (array_merge(...array_values(self::PLACES)) as $directory) {
            $files["$directory/empty"] = '';
        }
        foreach (range(1, 48) as $n) {
            $files += $this->newClass("C$n", self::pick(array_keys(self::PLACES)));
        }
        $project = Project::install(['autoload' => [
            'psr-4' => [
                'App\\' => ['override', 'src'],
                'Linked\\' => 'current',
                'Package\\' => 'vendor/acme/one',
                'Shared\\' => 'shared',
            ],
            'psr-0' => ['Old\\' => 'psr0'],
            'classmap' => ['classes'],
        ]], $files, [], ...self::pick([[], [], ['-o']]));
        Process::composer("$project/plugin", 'dump-autoload', '--quiet', ...self::pick([[], ['-o'], ['-a']]))->ok();
        $pack = "(new Phar('$project/lib.phar'))->buildFromDirectory('$project/archive');";
        Process::php(['-r', $pack], ['phar.readonly' => 0])->ok();

        $this->home = new Tree();
        rename($project->path, "$this->home/template") || throw new RuntimeException('The project cannot be moved');
        $this->page = "$this->home/app/index.php";
        $parts = ['auto_prepend_file' => "$this->home/app/first.php", 'auto_append_file' => "$this->home/app/last.php"];
        $this->settings = array_slice($parts, 0, $seed % 3);
        $this->history = array_map($this->request(...), range(0, 9));
    }

    /** @return list<string> The page's answer to each request of the history, from a fresh copy of the project. */
    public function replay(Sapi $php): array
    {
        Tree::remove("$this->home/app");
        Process::run(['cp', '-a', "$this->home/template", "$this->home/app"])->ok();
        $answers = [];
        foreach ($this->history as $n => ['changes' => $changes, 'isDeployment' => $resets, 'classes' => $classes]) {
            foreach ($changes as $file => $content) {
                $path = "$this->home/app/$file";
                $content === null ? unlink($path) : $this->home->write(["app/$file" => $content]);
                // OPcache tells versions apart by whole seconds.
                $content === null || is_link($path) || touch($path, time() - 100 + $n);
            }
            $resets && $php->get($this->page, ['reset' => '1']);
            $query = ['classes' => $classes, 'foreign' => (string) ($n % 3), 'invalidate' => (string) ($n % 2)];
            $answers[] = $php->get($this->page, $query);
        }

        return $answers;
    }

    /** @return array{changes: array<string, ?string>, isDeployment: bool, classes: string} */
    private function request(int $number): array
    {
        $own = preg_grep('~^src/~', $this->classes);
        $file = self::pick([...array_values($own), 'src/None.php']);
        $short = basename($file, '.php');
        $declaration = $this->source("App\\$short", 'class NAME { BODY }');
        $isPlain = isset($own["App\\$short"]) && in_array("\\App\\$short", $this->parts['PARENT'], true);
        // An overriding file and a moved link are seen late unless OPcache is reset, as on a deployment.
        [$changes, $isDeployment] = match ($number < 3 ? 0 : mt_rand(0, 5)) {
            1 => [$isPlain ? [$file => $declaration] : [], false],
            2 => [$this->newClass("New$number", 'App', 'src'), false],
            3 => [$isPlain ? ["override/$short.php" => $declaration] : [], true],
            4 => [$this->newRelease($number), true],
            default => [[], false],
        };
        $names = [...array_keys($this->classes), 'App\Missing', 'Memory\Missing', 'Elsewhere'];
        $classes = array_map(static fn (): string => self::pick($names), range(1, 45));

        return ['changes' => $changes, 'isDeployment' => $isDeployment, 'classes' => implode(' ', $classes)];
    }

    /** @return array<string, string> */
    private function newRelease(int $number): array
    {
        $files = [];
        foreach (array_keys(preg_grep('~^release1/~', $this->classes)) as $class) {
            $kind = array_key_first(array_filter($this->parts, static fn (array $all) => in_array("\\$class", $all)));
            $declaration = ['INTERFACE' => 'interface NAME { }', 'TRAIT' => 'trait NAME { }'][$kind ?? ''] ?? null;
            $file = "next$number/" . basename($this->classes[$class]);
            $files[$file] = $this->source($class, $declaration ?? 'class NAME { BODY }');
        }

        return $files + ["next$number/empty" => '', 'current' => "-> next$number"];
    }

    /** @return array<string, string> Its file, and perhaps one that this overrides. */
    private function newClass(string $short, string $namespace, ?string $only = null): array
    {
        [$kind, $declaration] = match (mt_rand(0, 11)) {
            0 => ['INTERFACE', self::pick(['interface NAME { }', 'interface NAME extends INTERFACE { }'])],
            1 => ['TRAIT', 'trait NAME { }'],
            // Composer can map only what it finds declared, and `-o` would map such a file's other class too.
            2, 3 => $namespace === 'Mapped' ? ['PARENT', 'class NAME { BODY }'] : [null, self::pick(self::FAILURES)],
            4, 5 => [null, strtr(self::pick(self::DEAD_ENDS), ['DEAD' => self::pick(self::DEAD)])],
            default => ['PARENT', self::pick(self::DECLARATIONS)],
        };
        $directories = $only === null ? self::PLACES[$namespace] : [$only];
        $files = [];
        foreach (array_slice($directories, $kind === null ? -1 : mt_rand(0, count($directories) - 1)) as $directory) {
            $files["$directory/$short.php"] = $this->source("$namespace\\$short", $declaration);
        }
        $this->classes["$namespace\\$short"] = array_key_first($files);
        // A new class is no one's parent, and the one method that takes a parent is never overridden.
        if ($kind !== null && $only === null && !str_contains($declaration, 'other(')) {
            $this->parts[$kind][] = "\\$namespace\\$short";
        }

        return $files;
    }

    private function source(string $class, string $declaration): string
    {
        [$namespace, $short] = explode('\\', $class);
        $words = ['NAME' => $short, 'BODY' => 'const VERSION = ' . ++$this->versions . ';'];
        $words += array_map(self::pick(...), $this->parts);

        return "<?php\nnamespace $namespace;\n" . strtr($declaration, $words);
    }

    /** @param list<mixed> $items */
    private static function pick(array $items): mixed
    {
        return $items[mt_rand(0, count($items) - 1)];
    }
}
