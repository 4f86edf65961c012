<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Overlay;
use Locator\Companion\Symfony\FilesystemLoaderWithUris;
use Locator\Companion\ThemeReport;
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
    /** @param array<string, string> $directories Those besides the templates that themes are laid over, by scheme. */
    public function __construct(
        private readonly Themes $themes,
        private readonly ?FilesystemLoaderWithUris $loader,
        private readonly array $directories,
    ) {
        parent::__construct('locator:themes');
        $this->setDescription('List each file of a theme with the file that it overrides');
        $this->addArgument('theme', InputArgument::IS_ARRAY, 'The themes to show; all by default');
    }

    protected function execute(InputInterface $input, OutputInterface $output): int
    {
        $searches = $this->loader?->searches() ?? [];
        foreach ($this->directories as $scheme => $directory) {
            $searches[] = [new Overlay($this->themes, $scheme, $directory), [$directory], ['']];
        }
        /** @var list<string> $names */
        $names = $input->getArgument('theme');
        $output->writeln((new ThemeReport($this->themes, $searches))->lines($names), OutputInterface::OUTPUT_RAW);

        return self::SUCCESS;
    }
}
