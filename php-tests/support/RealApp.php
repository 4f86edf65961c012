<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use FilesystemIterator;
use RecursiveDirectoryIterator;
use RecursiveIteratorIterator;
use RuntimeException;

/**
 * A real Composer project, made offline: Debian's Symfony, Laravel, Twig, Doctrine and PHPUnit are laid out as
 * packages and installed by Composer, under the application in php-tests/real-app.
 */
final class RealApp
{
    /** What each mode passes to `composer dump-autoload`. The names are of one length, and so are the paths. */
    public const MODES = ['inst' => null, 'opti' => '-o', 'auth' => '-a', 'apcu' => '--apcu'];

    private const VENDORS = [
        'Brick', 'Carbon', 'Cron', 'DeepCopy', 'Dflydev', 'Doctrine', 'Dotenv', 'Egulias', 'GrahamCampbell',
        'Illuminate', 'Laminas', 'Laravel', 'League', 'Monolog', 'Nette', 'Opis', 'PHPUnit', 'PharIo', 'PhpOption',
        'PhpParser', 'ProxyManager', 'Psr', 'Ramsey', 'SebastianBergmann', 'Symfony', 'TheSeer', 'TijsVerkoyen', 'Twig',
        'Webmozart', 'voku',
    ];
    private const CLASS_MAPPED = '~^(PHPUnit|SebastianBergmann|PharIo|TheSeer|Nette)~';
    /** Libraries whose namespace is not their directory. */
    private const NAMESPACES = [
        'Illuminate/Collections' => 'Illuminate/Support',
        'Illuminate/Macroable' => 'Illuminate/Support',
        'Doctrine/Common/EventManager' => 'Doctrine/Common',
        'Symfony/Contracts/Deprecation' => '',
    ];
    private const FUNCTION_FILES = [
        'helpers.php', 'functions.php', 'function.php', 'deep_copy.php', 'Resources/functions.php',
        'Resources/functions/dump.php', 'Foundation/helpers.php', 'Framework/Assert/Functions.php',
    ];

    private static string $home;
    private static string $originals;

    /** This process's own project in one of MODES, in which pages may fill their caches. To change it, take a copy(). */
    public static function in(string $mode): string
    {
        self::$home ??= (new Tree())->path;
        $path = self::$home . "/$mode";

        return is_dir($path) ? $path : self::copy($path, $mode);
    }

    public static function copy(?string $to = null, string $mode = 'inst'): string
    {
        $to ??= new Tree() . '/app';
        Process::run(['cp', '-a', self::original($mode), $to])->ok();

        return $to;
    }

    /** It is built once and never served. Other processes wait for it, and later runs find it under `target`. */
    private static function original(string $mode): string
    {
        self::$originals ??= realpath(Process::ROOT) . '/target/real-app/' . self::hashOfIngredients();
        $path = self::$originals . "/$mode";
        Process::run(['mkdir', '-p', self::$originals])->ok();
        flock($lock = fopen("$path.lock", 'ce'), LOCK_EX);
        if (!is_dir($path)) {
            Tree::remove($next = "$path.next");
            if ($mode !== 'inst') {
                Process::composer(self::copy($next), 'dump-autoload', '--quiet', self::MODES[$mode])->ok();
            } elseif (getenv('LOCATOR_FRAMEWORKS')) {
                self::installAround($next);
            } else {
                self::install($next);
            }
            rename($next, $path);
        }
        fclose($lock);

        return $path;
    }

    /** A package manager replaces files by renaming, which changes the times of their directories. */
    private static function hashOfIngredients(): string
    {
        $own = [__FILE__, __DIR__ . '/Project.php', dirname(__DIR__) . '/real-app', exec('command -v composer')];
        $libraries = getenv('LOCATOR_FRAMEWORKS') ? dirname(getenv('LOCATOR_FRAMEWORKS')) : self::libraries();

        return hash('xxh3', PHP_VERSION
            . Process::run(['find', ...$own, '-printf', '%p %T@\n'])->ok()
            . Process::run(['find', $libraries, '-type', 'd', '-printf', '%p %T@\n'])->ok());
    }

    private static function libraries(): string
    {
        return getenv('LOCATOR_LIBRARIES') ?: '/usr/share/php';
    }

    /** The same application on other versions of its frameworks, which LOCATOR_FRAMEWORKS loads. */
    private static function installAround(string $path): void
    {
        Process::run(['cp', '-a', dirname(__DIR__) . '/real-app', $path])->ok();
        Process::run(['cp', '-a', dirname(getenv('LOCATOR_FRAMEWORKS')), "$path/frameworks"])->ok();
        $autoload = ['psr-4' => ['App\\' => 'src/'], 'files' => ['frameworks/autoload.php']];
        file_put_contents("$path/composer.json", json_encode(['name' => 'example/real-app', 'autoload' => $autoload]));
        Project::add($path, []);
    }

    /** PHP 8.6 warns of a session handler that lacks two methods, and Laravel 8 makes an exception of any warning. */
    private static function source(string $file): string
    {
        $source = file_get_contents($file);
        $methods = 'function create_sid(): string { return ""; } function validateId($id): bool { return true; }';
        $needsThem = PHP_VERSION_ID >= 80600 && fnmatch('*/Illuminate/Session/*SessionHandler.php', $file);

        return $needsThem ? preg_replace('~^\{~m', "{ $methods", $source, 1) : $source;
    }

    private static function install(string $path): void
    {
        $libraries = self::libraries();
        // Debian marks the top of each library with an autoloader of its own.
        $files = [];
        foreach (self::VENDORS as $vendor) {
            is_dir("$libraries/$vendor") || throw new RuntimeException("$vendor is missing: run make test-deps");
            $flags = FilesystemIterator::SKIP_DOTS | FilesystemIterator::FOLLOW_SYMLINKS;
            $tree = new RecursiveDirectoryIterator("$libraries/$vendor", $flags);
            foreach (new RecursiveIteratorIterator($tree) as $file) {
                $files[substr($file->getPathname(), strlen($libraries) + 1)] = $file->isFile();
            }
        }
        $markers = preg_grep('~/[Aa]utoload\.php$~', array_keys($files));
        $tops = array_flip(array_map('dirname', $markers));

        $staged = new Tree();
        foreach (array_diff(array_keys(array_filter($files)), $markers) as $file) {
            for ($top = dirname($file); $top !== '.' && !isset($tops[$top]);) {
                $top = dirname($top);
            }
            $copy = $tops[$top] ?? null;
            if ($copy !== null) {
                $staged->write(["$copy/src" . substr($file, strlen($top)) => self::source("$libraries/$file")]);
            }
        }
        $require = [];
        foreach ($tops as $top => $copy) {
            $manifest = self::manifest($top, "$libraries/$top");
            $staged->write(["$copy/composer.json" => json_encode($manifest), "$copy/src/" => '']);
            $require[$manifest['name']] = '*';
        }

        // They stay beside the project, for a later `composer update`.
        $sources = dirname($path) . '/sources';
        Tree::remove($sources);
        Process::run(['mv', $staged->path, $sources])->ok();
        Process::run(['cp', '-a', dirname(__DIR__) . '/real-app', $path])->ok();
        file_put_contents("$path/composer.json", json_encode([
            'name' => 'example/real-app',
            'repositories' => [
                'debian' => ['type' => 'path', 'url' => "$sources/*", 'options' => ['symlink' => false]],
            ],
            'require' => $require,
            'autoload' => ['psr-4' => ['App\\' => 'src/']],
        ]));
        Project::add($path, []);
    }

    /** @return array{name: string, version: string, autoload: array<string, mixed>} */
    private static function manifest(string $top, string $directory): array
    {
        [$vendor, $rest] = explode('/', strtolower($top), 2) + [1 => strtolower($top)];
        $present = array_filter(self::FUNCTION_FILES, static fn (string $file): bool => is_file("$directory/$file"));
        $autoload = ['files' => array_map(static fn (string $file): string => "src/$file", array_values($present))];
        $namespace = self::NAMESPACES[$top] ?? $top;
        if (preg_match(self::CLASS_MAPPED, $top) === 1) {
            $autoload['classmap'] = ['src/'];
        } elseif ($namespace !== '') {
            $autoload['psr-4'] = [strtr($namespace, '/', '\\') . '\\' => 'src/'];
        }
        $name = $vendor . '/' . strtr(preg_replace('~^component/~', '', $rest), '/', '-');

        return ['name' => $name, 'version' => '1.0.0', 'autoload' => $autoload];
    }
}
