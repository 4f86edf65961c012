<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Themes;
use Symfony\Component\Console\Command\Command;
use Symfony\Component\Console\Input\InputArgument;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Input\InputOption;
use Symfony\Component\Console\Output\OutputInterface;
use Symfony\Component\Console\Style\SymfonyStyle;

/**
 * `locator:publish` publishes the assets of each theme.
 *
 * @internal
 */
final class PublishCommand extends Command
{
    public function __construct(private readonly Themes $themes)
    {
        parent::__construct('locator:publish');
        $this->setDescription('Publish the assets of each theme in public/themes');
        $this->addArgument('theme', InputArgument::IS_ARRAY, 'The themes to publish; all and _none by default');
        $this->addOption('copy', null, InputOption::VALUE_NONE, 'Copy the files instead of linking to them');
    }

    protected function execute(InputInterface $input, OutputInterface $output): int
    {
        /** @var list<string> $names */
        $names = $input->getArgument('theme');
        $io = new SymfonyStyle($input, $output);
        $say = static function (string $line, bool $isError) use ($io): void {
            ($isError ? $io->getErrorStyle() : $io)->writeln($line, OutputInterface::OUTPUT_RAW);
        };
        $isDone = $this->themes->assets()->publish($names, $input->getOption('copy') === true, $say);

        return $isDone ? self::SUCCESS : self::FAILURE;
    }
}
