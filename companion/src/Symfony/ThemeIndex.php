<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;
use Symfony\Component\Filesystem\Filesystem;
use Symfony\Component\HttpKernel\CacheWarmer\CacheWarmerInterface;

/**
 * The templates of each theme, as of the warm-up, so that a page need not search the disk.
 *
 * @internal
 */
final class ThemeIndex implements CacheWarmerInterface
{
    private const FILE = '/locator-themes.php';

    /** @var array<string, list<array<string, string>>> For a theme and each of its ancestors, name => path. */
    private array $index;

    public function __construct(
        private readonly Themes $themes,
        private readonly string $project,
        private readonly string $cacheDirectory,
        private readonly bool $debug,
    ) {
    }

    /**
     * @param list<string> $names Below `view`.
     * @return list<string> The files of these names under the selected theme, the winner first.
     */
    public function find(array $names): array
    {
        $this->index ??= !$this->debug && is_file($file = $this->cacheDirectory . self::FILE) ? require $file : [];
        [$files, $known] = [[], $this->index[$this->themes->current()] ?? null];
        foreach ($known ?? $this->themes->directories('/view') as $layer) {
            foreach ($names as $name) {
                if ($known === null) {
                    is_file("$layer/$name") && $files[] = realpath("$layer/$name") ?: "$layer/$name";
                } elseif (isset($layer[$name])) {
                    $files[] = $layer[$name][0] === '.' ? $this->project . substr($layer[$name], 1) : $layer[$name];
                }
            }
        }

        return $files;
    }

    public function isOptional(): bool
    {
        return true;
    }

    /** @return list<string> */
    public function warmUp(string $cacheDir, ?string $buildDir = null): array
    {
        // A path within the project is kept relative, since the release may move.
        $short = fn (string $path): string
            => preg_replace('~^' . preg_quote("$this->project/", '~') . '~', './', realpath($path) ?: $path);
        $layer = static fn (string $directory): array => array_map($short, ThemeFiles::in($directory));
        $layers = fn (): array => array_map($layer, $this->themes->directories('/view'));
        $index = [];
        foreach ($this->themes->names() as $theme) {
            $index[$theme] = $this->themes->with($theme, $layers);
        }
        if ($index !== []) {
            (new Filesystem())->dumpFile($cacheDir . self::FILE, '<?php return ' . var_export($index, true) . ';');
        }

        return [];
    }
}
