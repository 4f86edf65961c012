<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Random\Engine\Mt19937;
use Random\Randomizer;

/**
 * An application with packages and themes, generated from a seed, and for each theme a copy of it that has the theme's
 * files laid over its own and no companion. The scripts that serve both are in php-tests/themed-app.
 */
abstract class ThemedSite
{
    /** In a template, this stands for the template's own name. */
    protected const OWN = '%OWN%';

    private const ASSETS = ['logo.svg', 'favicon.ico', 'css/site.css', 'img/a b.png', 'img/icons.svg'];

    private static Tree $skeleton;

    /** @var array<string, string|null> Each theme's parent. */
    public readonly array $themes;
    protected readonly Randomizer $random;
    /** @var array<string, string> The application's files that no theme has a say in. */
    protected array $fixed = [];
    /** @var array<string, array<string, string>> The templates of the application, under '', and of each theme. */
    private array $views = [];
    /** @var array<string, array<string, array<mixed>>> The same for files of messages. */
    private array $messages = [];
    /** @var array<string, array<string, string>> The same for assets. */
    private array $assets = [];
    /** @var array<string, string> The packages' templates, by the file that would override each. */
    private array $packaged;

    public function __construct(int $seed)
    {
        $this->random = new Randomizer(new Mt19937($seed));
        $themes = [];
        foreach (['base', 'acme.com', 'globex'] as $name) {
            $themes[$name] = $this->pick([null, ...array_keys($themes), ...array_keys($themes)]);
        }
        $this->themes = $themes;
        $this->packaged = $this->packages();
        foreach (['', ...array_keys($themes)] as $layer) {
            $beneath = $layer === '' ? [] : $this->viewsUnder($themes[$layer]);
            $isEmpty = fn (): bool => $layer !== '' && $this->chance(15);
            $this->views[$layer] = $isEmpty() ? [] : $this->views($layer ?: 'own', $beneath + $this->packaged);
            $this->messages[$layer] = $isEmpty() ? [] : $this->messages($layer ?: 'own');
            $this->assets[$layer] = $isEmpty() ? [] : $this->assets($layer ?: 'own');
        }
    }

    /** @return list<list<mixed>> What may be asked of the application. */
    public function requests(): array
    {
        $requests = [];
        foreach ([...self::ASSETS, 'build/app.js'] as $asset) {
            $path = $this->pick(['', '', '/']) . str_replace(' ', '%20', $asset);
            $requests[] = ['asset', $path . $this->pick(['', '', '#cart', '?x=1', '?x=1#a?b'])];
        }

        return [...$requests, ['bundle', 'build/app.js']];
    }

    /** @return list<array{string|null, int}> Each request twice, under any themes and in any order. */
    public function traffic(int $requests): array
    {
        $numbers = $this->random->shuffleArray([...range(0, $requests - 1), ...range(0, $requests - 1)]);
        $themes = [null, ...array_keys($this->themes)];

        return array_map(fn (int $number): array => [$this->pick($themes), $number], $numbers);
    }

    public function themed(): Tree
    {
        $files = $this->filesOf($this->views[''], $this->messages[''], ...$this->directories());
        $files += self::below('public', $this->assets['']);
        $declared = [];
        foreach ($this->themes as $name => $parent) {
            // A theme may lie anywhere, even among the application's templates.
            $path = $this->pick(['themes', 'themes', 'resources/themes', 'templates/skins']) . "/$name";
            $declared[$name] = ['path' => $path, 'parent' => $parent];
            $files += ["$path/" => ''] + self::below("$path/asset", $this->assets[$name]);
            $files += $this->filesOf($this->views[$name], $this->messages[$name], "$path/view", "$path/translation");
        }
        $tree = self::skeleton()->copy()->write($files + $this->fixed);
        $extra = ['extra' => ['locator-themes' => $declared]];
        Project::change("$tree", static fn (array $manifest): array => $manifest + $extra);

        return $tree;
    }

    public function copy(?string $theme): Tree
    {
        $messages = $assets = [];
        foreach ($this->layersOf($theme) as $layer) {
            $assets = self::below('public', $this->assets[$layer]) + $assets;
            foreach ($this->messages[$layer] as $file => $lines) {
                $messages = $this->merge($messages, $file, $lines);
            }
        }
        $files = $this->filesOf($this->viewsUnder($theme), $messages, ...$this->directories());

        return self::skeleton()->copy()->write($files + $assets + $this->fixed + ['is-a-copy' => '']);
    }

    /**
     * Runs the application's script, and gives its answers.
     *
     * @param list<mixed> $input
     * @return list<string>
     */
    public function run(Tree $tree, string $mode, array $input): array
    {
        $cache = ['opcache.file_cache' => Process::setting('COMPOSER_HOME'), 'opcache.file_cache_only' => 1];
        // Only the frameworks are compiled once for all runs, since the application's files change between them.
        $tree->write(['uncached' => "$tree/", 'input.json' => json_encode($input)]);
        $ini = $cache + ['opcache.enable_cli' => 1, 'opcache.blacklist_filename' => "$tree/uncached"];
        $ini += ['memory_limit' => '256M', 'error_reporting' => E_ALL & ~E_DEPRECATED, 'display_errors' => 1];
        $run = Process::php(['serve.php', static::SCRIPT, $mode], $ini, "$tree");

        return array_map(json_decode(...), explode("\n", trim($run->ok())));
    }

    /** @return array{string, string} Where the application has its templates and its messages. */
    abstract protected function directories(): array;

    /** @return array<string, string> Adds packages to the fixed files. Gives their templates, as a theme names them. */
    abstract protected function packages(): array;

    /**
     * @param array<string, string> $beneath The templates that exist without this layer.
     * @return array<string, string>
     */
    abstract protected function views(string $layer, array $beneath): array;

    /** @return array<string, array<mixed>> */
    abstract protected function messages(string $layer): array;

    /** A bundler's manifest, which gives this file for `build/app.js`. */
    abstract protected function manifest(string $file): array;

    /** A PHP or Twig expression for the template in this file, in any way that the framework accepts. */
    abstract protected function spell(string $file, bool $isOwn = false): string;

    /**
     * @param array<string, array<mixed>> $files
     * @param array<mixed> $lines
     * @return array<string, array<mixed>>
     */
    protected function merge(array $files, string $file, array $lines): array
    {
        return array_replace_recursive($files, [$file => $lines]);
    }

    /** What is left of a file's name without the endings that the framework takes for the same template. */
    protected function stem(string $file): string
    {
        return $file;
    }

    protected function pick(array $choices): mixed
    {
        return array_values($choices)[$this->random->getInt(0, count($choices) - 1)];
    }

    protected function chance(int $percent): bool
    {
        return $this->random->getInt(1, 100) <= $percent;
    }

    protected function some(array $choices, int $percent): array
    {
        return array_filter($choices, fn (): bool => $this->chance($percent));
    }

    /**
     * The templates of a copy. One that extends its own name is given that of a file with what it has replaced.
     *
     * @return array<string, string>
     */
    private function viewsUnder(?string $theme): array
    {
        $views = [];
        foreach ($this->layersOf($theme) as $rank => $layer) {
            foreach ($this->views[$layer] as $file => $text) {
                $isSame = fn (string $other): bool => $this->stem($other) === $this->stem($file);
                $replaced = array_filter($views, $isSame, ARRAY_FILTER_USE_KEY);
                $views = array_diff_key($views, $replaced);
                if (str_contains($text, self::OWN)) {
                    $kept = "beneath$rank/" . crc32($file) . strstr(basename($file), '.');
                    $views[$kept] = reset($replaced) ?: $this->packaged[$file];
                    $text = str_replace(self::OWN, $this->spell($kept), $text);
                }
                $views[$file] = $text;
            }
        }

        return $views;
    }

    /** @return array<string, string> */
    private function assets(string $layer): array
    {
        $assets = [];
        foreach ($this->some(self::ASSETS, $layer === 'own' ? 75 : 35) as $name) {
            $assets[$name] = "$layer:$name";
        }
        $file = 'app-' . crc32($layer) . '.js';
        $build = ['build/manifest.json' => json_encode($this->manifest($file)), "build/$file" => "$layer:bundle"];

        return $layer === 'own' || $this->chance(35) ? $assets + $build : $assets;
    }

    private static function below(string $directory, array $files): array
    {
        return array_combine(preg_replace('~^~', "$directory/", array_keys($files)), $files);
    }

    /** @return list<string> The application first. */
    private function layersOf(?string $theme): array
    {
        return $theme === null ? [''] : [...$this->layersOf($this->themes[$theme]), $theme];
    }

    /** @return array<string, string> */
    private function filesOf(array $views, array $messages, string $viewsAt, string $messagesAt): array
    {
        $files = [];
        foreach ($views as $file => $text) {
            $files["$viewsAt/$file"] = str_replace(self::OWN, $this->spell($file, true), $text);
        }
        foreach ($messages as $file => $lines) {
            $files["$messagesAt/$file"] = str_ends_with($file, '.json')
                ? json_encode((object) $lines)
                : '<?php return ' . var_export($lines, true) . ';';
        }

        return $files;
    }

    private static function skeleton(): Tree
    {
        if (!isset(self::$skeleton)) {
            self::$skeleton = Project::install(
                ['autoload' => ['psr-4' => ['App\\' => 'app/']]],
                packages: ['ext-locator/companion' => Process::ROOT . '/companion'],
            );
            Process::run(['cp', '-r', dirname(__DIR__) . '/themed-app/.', self::$skeleton->path])->ok();
        }

        return self::$skeleton;
    }
}
