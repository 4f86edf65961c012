<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Inventory;
use Locator\Companion\Name;
use Locator\ResourceLocator;
use Symfony\Component\Console\Exception\RuntimeException;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;

/**
 * Lets `lint:twig`, `lint:yaml` and `lint:xliff` take the URI of a file or of a merged directory.
 *
 * @internal
 */
final class Lint extends CommandAdapter
{
    /**
     * @param Closure(): ResourceLocator $locator
     * @param list<string> $endings Of the files to lint in a directory.
     * @param TwigPaths|null $defaults What to lint when no file is named.
     */
    public function __construct(
        private readonly Closure $locator,
        private readonly array $endings,
        private readonly ?TwigPaths $defaults = null,
    ) {
    }

    protected function run(InputInterface $input, OutputInterface $output, Closure $original): int
    {
        $excludes = $input->hasOption('excludes') ? $input->getOption('excludes') : [];
        $names = (array) $input->getArgument('filename');
        $paths = array_map(fn (string $name): array => $this->pathsOf($name, $excludes), $names);
        if ($names === [] && $this->defaults !== null) {
            [$directories, $files] = $this->defaults->toLint();
            $paths = [$directories, self::without($excludes, $files, '')];
        }
        $paths = array_merge(...$paths);
        if ($input->hasOption('exclude')) {
            $input->setOption('exclude', $this->withTheirPaths((array) $input->getOption('exclude'), $paths));
        }
        // With no file at all, `lint:twig` would lint its default directories.
        $input->setArgument('filename', $paths === [] && $names !== [] ? [self::emptyDirectory()] : $paths);

        return $original();
    }

    /**
     * @param list<string> $excludes
     * @return list<string>
     */
    private function pathsOf(string $name, array $excludes): array
    {
        if (!self::isUri($name)) {
            return [$name];
        }
        Extension::assertLoadedFor("The URI \"$name\"");
        [$locator, $uri] = [($this->locator)(), Name::toUri($name, '')];
        $winner = $locator->findResourceVariants($uri)[0] ?? '';
        if (is_file($winner)) {
            return [$winner];
        }
        $files = (new Inventory($locator))->below($uri, $this->defaults?->patterns() ?? $this->endings)
            ?: throw new RuntimeException("\"$name\" is no file, and no directory with files to lint.");

        return self::without($excludes, $files, $uri);
    }

    /**
     * As in Symfony's Finder, an excluded directory may lie at any depth below the one that is linted.
     *
     * @param list<string> $excludes Directories, or their URIs.
     * @param array<string, string> $files By URI.
     * @return list<string>
     */
    private static function without(array $excludes, array $files, string $top): array
    {
        $isKept = static function (string $uri) use ($excludes, $top): bool {
            $name = Name::spelling($uri);
            $below = substr($name, $top === '' ? strpos($name, '/') : strlen(rtrim(Name::spelling($top), '/')));
            $holds = static fn (string $exclude): bool => self::isUri($exclude)
                ? str_starts_with($name, rtrim(Name::spelling($exclude), '/') . '/')
                : str_contains($below, '/' . trim($exclude, '/') . '/');

            return array_filter($excludes, $holds) === [];
        };

        return array_values(array_filter($files, $isKept, ARRAY_FILTER_USE_KEY));
    }

    /**
     * `lint:yaml` compares each file with the excluded names as they are spelled, and ours have absolute paths.
     *
     * @param list<string> $excluded
     * @param list<string> $linted
     * @return list<string>
     */
    private function withTheirPaths(array $excluded, array $linted): array
    {
        $paths = array_merge(...array_map(fn (string $name): array => $this->pathsOf($name, []), $excluded));
        $real = array_filter(array_map(realpath(...), $paths));
        $isExcluded = static fn (string $path): bool => $path[0] === '/' && in_array(realpath($path), $real, true);

        return [...$excluded, ...array_filter($linted, $isExcluded)];
    }

    private static function isUri(string $name): bool
    {
        $canBeOpened = Name::isStreamUrl($name) || (!str_contains($name, '://') && file_exists($name));

        return Name::scheme($name) !== null && !$canBeOpened;
    }

    /** It has no template, whatever their names look like. */
    private static function emptyDirectory(): string
    {
        mkdir($directory = sys_get_temp_dir() . '/locator-' . bin2hex(random_bytes(8)), 0700);
        register_shutdown_function(rmdir(...), $directory);

        return $directory;
    }
}
