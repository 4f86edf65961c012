<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Symfony\FilesystemLoaderWithUris;
use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;
use Symfony\Component\Console\Command\Command;
use Symfony\Component\Console\Input\InputArgument;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;

/**
 * `locator:themes` lists each file of a theme with the file that it overrides.
 *
 * @internal
 */
final class ThemesCommand extends Command
{
    /** @param array<string, string> $bundles By name. */
    public function __construct(
        private readonly Themes $themes,
        private readonly ?object $loader,
        private readonly array $bundles,
    ) {
        parent::__construct('locator:themes');
        $this->setDescription('List each file of a theme with the file that it overrides');
        $this->addArgument('theme', InputArgument::IS_ARRAY, 'The themes to show; all by default');
    }

    protected function execute(InputInterface $input, OutputInterface $output): int
    {
        $known = ['view/bundles', ...preg_replace('~^~', 'view/bundles/', array_keys($this->bundles))];
        if ($this->loader instanceof FilesystemLoaderWithUris) {
            $known = [...$known, ...preg_filter('~^(?=[a-z])~', 'view/', $this->loader->getNamespaces())];
        }
        $lines = ThemeFiles::report($this->themes, $input->getArgument('theme'), $this->beneath(...), $known);
        $output->writeln($lines, OutputInterface::OUTPUT_RAW);

        return self::SUCCESS;
    }

    private function beneath(string $name, string $path): ?string
    {
        if (!str_starts_with($name, 'view/') || !$this->loader instanceof FilesystemLoaderWithUris) {
            return null;
        }
        $name = substr($name, strlen('view/'));
        foreach ([preg_replace('~^bundles/([^/]+?)(Bundle)?/~', '@$1/', $name), "@$name"] as $template) {
            $variants = $this->loader->variants($template);
            $place = array_search(realpath($path), $variants, true);
            if ($place !== false && isset($variants[$place + 1])) {
                return $variants[$place + 1];
            }
        }

        return null;
    }
}
