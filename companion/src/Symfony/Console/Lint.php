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
        $paths = array_merge(...array_map($this->pathsOf(...), (array) $input->getArgument('filename')));
        $input->setArgument('filename', $paths ?: $this->defaults?->toLint() ?? []);

        return $original();
    }

    /** @return non-empty-list<string> */
    private function pathsOf(string $name): array
    {
        $canBeOpened = Name::isStreamUrl($name) || (!str_contains($name, '://') && file_exists($name));
        if (Name::scheme($name) === null || $canBeOpened) {
            return [$name];
        }
        Extension::assertLoadedFor("The URI \"$name\"");
        [$locator, $uri] = [($this->locator)(), Name::toUri($name, '')];
        $winner = $locator->findResourceVariants($uri)[0] ?? '';
        if (is_file($winner)) {
            return [$winner];
        }

        return array_values((new Inventory($locator))->below($uri, $this->endings))
            ?: throw new RuntimeException("\"$name\" is no file, and no directory with files to lint.");
    }
}
