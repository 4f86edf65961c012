<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Closure;
use ReflectionMethod;
use Symfony\Component\Console\Command\Command;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;

/**
 * Runs around one of Symfony's commands, which keeps its name, options and help.
 *
 * A subclass of the command would not do, since those commands are final. Nor would a console listener, since Symfony
 * parses the arguments again after it.
 *
 * @internal
 */
abstract class CommandAdapter
{
    /** The configurator of the command's service. */
    final public function adapt(Command $command): void
    {
        $command->setCode(function (InputInterface $input, OutputInterface $output) use ($command): int {
            $execute = new ReflectionMethod($command, 'execute');

            return $this->run($input, $output, static fn (): int => $execute->invoke($command, $input, $output));
        });
    }

    /** @param Closure(): int $original Runs Symfony's command with the same input, as it is by then. */
    abstract protected function run(InputInterface $input, OutputInterface $output, Closure $original): int;
}
