<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Locator\Companion\Symfony\Templates;
use ReflectionProperty;
use Symfony\Component\Console\Command\Command;

/**
 * Lets `debug:translation` and `translation:extract` find the messages in templates that URIs name.
 *
 * @internal
 */
final class Translations
{
    public function __construct(private readonly Templates $templates)
    {
    }

    /** The commands take their paths when the container is built, and ours are known only when it runs. */
    public function adapt(Command $command): void
    {
        if (property_exists($command, 'codePaths')) {
            $paths = new ReflectionProperty($command, 'codePaths');
            $paths->setValue($command, [...$paths->getValue($command), ...array_values($this->templates->files())]);
        }
    }
}
