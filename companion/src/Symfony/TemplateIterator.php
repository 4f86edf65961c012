<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Generator;
use IteratorAggregate;

/**
 * The names that Twig's cache warmer compiles.
 *
 * @internal
 * @implements IteratorAggregate<string>
 */
final class TemplateIterator implements IteratorAggregate
{
    /** @param iterable<string> $symfonys */
    public function __construct(private readonly iterable $symfonys, private readonly Templates $ours)
    {
    }

    /** Symfony's go first, so a file that has both kinds of name is compiled under Symfony's. */
    public function getIterator(): Generator
    {
        yield from $this->symfonys;
        yield from $this->ours->names();
    }
}
