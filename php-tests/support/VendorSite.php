<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/**
 * A project with packages that the real Composer installs and updates, and a page that says which version of each file
 * it has got. Each file is given a modification time of its own, since OPcache tells versions apart by that alone.
 */
final class VendorSite
{
    /** Nothing is cached but what locator.vendor_ttl allows, so each answer can be compared with the disk at once. */
    public const INI = [
        'locator.composer' => 1,
        'locator.vendor_ttl' => -1,
        'locator.cache_ttl' => 0,
        'opcache.revalidate_freq' => 0,
        'opcache.protect_memory' => 1,
        'realpath_cache_size' => 0,
    ];
    /** A class that is bound, one that is included, a function file, and the ways in which PHP code includes. */
    public const KINDS = ['Bound', 'Run', 'Rare', 'functions', 'required', 'once', 'relative'];
    private const PAGE = <<<'PHP'
        <?php
        $loader = require __DIR__ . '/vendor/autoload.php';
        foreach (glob(__DIR__ . '/{plugins/*,vendor/acme/*}/vendor/autoload.php', GLOB_BRACE) as $plugin) {
            require $plugin;
        }
        is_file(__DIR__ . '/hook.php') && require __DIR__ . '/hook.php';
        chdir(__DIR__);
        $from = fn (string $class) => class_exists($class) ? $class::FROM : null;
        $seen = ['own' => $from('App\Own')];
        foreach (explode(' ', $_GET['packages'] ?? 'lib') as $name) {
            $seen[$name] = ['Bound' => $from("$name\\Bound"), 'Run' => $from("$name\\Run")];
            $seen[$name]['New'] = $from("$name\\NewClass");
            isset($_GET['rare']) && $seen[$name]['Rare'] = $from("$name\\Rare");
            $seen[$name]['functions'] = function_exists("{$name}_version") ? "{$name}_version"() : null;
            if (isset($seen[$name]['functions']) && $name === 'lib') {
                $seen[$name]['required'] = require __DIR__ . '/vendor/acme/lib/required.php';
                $seen[$name]['once'] = require_once __DIR__ . '/vendor/acme/lib/once.php';
                $seen[$name]['relative'] = require 'vendor/acme/lib/relative.php';
            }
        }
        isset($_GET['status']) && $seen = Locator\Autoloader::status()['vendors'];
        isset($_GET['stats']) && $seen = Locator\Autoloader::fromComposer($loader)->getStats();
        echo json_encode($seen);
        PHP;

    public readonly Tree $home;
    public readonly Clock $clock;
    /** The release that is served, through the link `current`. */
    public string $app;
    public readonly string $page;
    /** The modification time of the next file. */
    public int $time;

    public function __construct(string ...$flags)
    {
        $this->clock = new Clock();
        $this->time = time() - 1_000_000;
        $this->home = new Tree(['current' => '-> first']);
        $this->app = "$this->home/first";
        $this->page = "$this->home/index.php";
        $this->put($this->page, '<?php require __DIR__ . "/" . readlink(__DIR__ . "/current") . "/page.php";');
        $this->put("$this->app/page.php", self::PAGE);
        $this->put("$this->app/src/Own.php", Tree::declare('App\Own', '1'));
        $this->publish('lib', '1');
        $this->install($this->app, 'lib', ['App\\' => 'src', 'lib\\' => 'override'], ...$flags);
    }

    /** Makes a project that requires one of the published packages. */
    public function install(string $directory, string $package, array $prefixes = [], string ...$flags): void
    {
        $repository = ['type' => 'path', 'url' => "$this->home/sources/*", 'options' => ['symlink' => false]];
        $this->put("$directory/composer.json", json_encode([
            'repositories' => ['own' => $repository, 'packagist' => false],
            'require' => ["acme/$package" => '*'],
            'autoload' => ['psr-4' => (object) $prefixes],
        ]));
        Process::composer($directory, 'update', '--quiet', ...$flags)->ok();
    }

    /** Makes a version of a package available to Composer. An even one has a further class. */
    public function publish(string $name, string $version): void
    {
        Tree::remove($source = "$this->home/sources/$name");
        $manifest = ['name' => "acme/$name", 'version' => "$version.0.0"];
        $manifest['autoload'] = ['psr-4' => ["$name\\" => 'src'], 'files' => ['functions.php']];
        $this->put("$source/composer.json", json_encode($manifest));
        $this->edit($source, $name, $version);
        if ($version % 2 === 0) {
            $this->put("$source/src/NewClass.php", Tree::declare("$name\\NewClass", $version));
        }
    }

    /** Writes each of KINDS into a package's directory. */
    public function edit(string $directory, string $name, string $version): void
    {
        $function = "if (!function_exists('{$name}_version')) { function {$name}_version() { return '$version'; } }";
        $files = [
            'src/Bound.php' => Tree::declare("$name\\Bound", $version),
            'src/Rare.php' => Tree::declare("$name\\Rare", $version),
            'src/Run.php' => Tree::declare("$name\\Run", $version, '$GLOBALS["hasRun"] = true;'),
            'functions.php' => "<?php $function",
        ] + array_fill_keys(['required.php', 'once.php', 'relative.php'], "<?php return '$version';");
        foreach ($files as $file => $content) {
            $this->put("$directory/$file", $content);
        }
    }

    public function put(string $file, string $content): void
    {
        is_dir(dirname($file)) || mkdir(dirname($file), 0777, true);
        file_put_contents($file, $content);
        touch($file, $this->time += 2);
    }

    /** Composer's own files get a new time too, as if it had run in another second. */
    public function composer(string ...$arguments): void
    {
        Process::composer($this->app, '--quiet', ...$arguments)->ok();
        $this->dateGeneratedFiles($this->app);
    }

    /** Only those that were written just now, so that one that Composer has left alone stays unchanged. */
    public function dateGeneratedFiles(string $project): void
    {
        clearstatcache();
        foreach (glob("$project/vendor/{autoload.php,composer/*.php}", GLOB_BRACE) as $file) {
            abs(filemtime($file) - time()) < 1000 && touch($file, $this->time += 2);
        }
    }

    /** Copies the release, and points `$app` at the copy. The link stays where it is. */
    public function copyRelease(string $name): void
    {
        Process::run(['cp', '-a', $this->app, "$this->home/$name"])->ok();
        $this->app = "$this->home/$name";
    }

    /** @param list<string> $tool As for Fpm. */
    public function serve(array $ini = [], int $workers = 1, array $tool = [], string $pool = ''): Fpm
    {
        $this->dateGeneratedFiles($this->app);

        return new Fpm($ini + self::INI, $workers, tool: [...$tool, ...$this->clock->launcher()], pool: $pool);
    }

    /** @return array<mixed> The page's answer, or its text if that is no JSON. */
    public function get(Fpm $fpm, array $query = []): array
    {
        return json_decode($text = $fpm->get($this->page, $query), true) ?? [$text];
    }

    /** Lets the quiet time pass, and has the page's files checked and marked. */
    public function settle(Fpm $fpm, array $query = []): void
    {
        foreach ([0, 0, 31, 0, 0, 0] as $seconds) {
            $this->clock->advance($seconds);
            $this->get($fpm, $query);
        }
    }
}
