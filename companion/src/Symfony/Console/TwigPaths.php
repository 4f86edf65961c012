<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Symfony\Templates;
use Twig\Environment;
use Twig\Loader\ChainLoader;
use Twig\Loader\FilesystemLoader;

/**
 * What `lint:twig` reads when no file is named. Symfony finds nothing by itself once Twig has a chain of loaders.
 *
 * @internal
 */
final class TwigPaths
{
    public function __construct(private readonly Environment $twig, private readonly Templates $templates)
    {
    }

    /** @return non-empty-list<string> */
    public function patterns(): array
    {
        return $this->templates->patterns();
    }

    /** @return array{list<string>, array<string, string>} Symfony's directories, and other files by their URIs. */
    public function toLint(): array
    {
        [$chain, $directories] = [$this->twig->getLoader(), []];
        foreach ($chain instanceof ChainLoader ? $chain->getLoaders() : [$chain] as $loader) {
            foreach ($loader instanceof FilesystemLoader ? $loader->getNamespaces() : [] as $namespace) {
                array_push($directories, ...$loader->getPaths($namespace));
            }
        }
        $files = $this->templates->files();
        foreach ($directories as $directory) {
            $files = array_filter($files, static fn (string $file): bool => !str_starts_with($file, "$directory/"));
        }

        return [$directories, $files];
    }
}
