<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Closure;
use Locator\Companion\Extension;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;
use Symfony\Component\Console\Style\SymfonyStyle;

/**
 * Makes `cache:warmup` and `cache:clear` say what they leave out where the extension is missing.
 *
 * @internal
 */
final class WarmUp extends CommandAdapter
{
    protected function run(InputInterface $input, OutputInterface $output, Closure $original): int
    {
        if (!Extension::isLoaded()) {
            $warning = Extension::missingFor('Compiling the templates that URIs name')->getMessage();
            (new SymfonyStyle($input, $output))->getErrorStyle()->warning($warning);
        }

        return $original();
    }
}
