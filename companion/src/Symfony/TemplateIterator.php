<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Generator;
use IteratorAggregate;
use Locator\Companion\ThemeFiles;
use Locator\Companion\Themes;
use Locator\Companion\TwigParent;
use Twig\Error\LoaderError;
use Twig\Loader\LoaderInterface;

/**
 * The names that Twig's cache warmer compiles. It compiles each as it gets it, so they are given under each theme.
 *
 * @internal
 * @implements IteratorAggregate<string>
 */
final class TemplateIterator implements IteratorAggregate
{
    /**
     * @param iterable<string> $symfonys
     * @param Closure(): LoaderInterface $loader
     */
    public function __construct(
        private readonly iterable $symfonys,
        private readonly Templates $ours,
        private readonly Themes $themes,
        private readonly Closure $loader,
    ) {
    }

    public function getIterator(): Generator
    {
        try {
            foreach ([null, ...$this->themes->names()] as $theme) {
                $this->themes->select($theme);
                // Symfony's go first, so a file that has both kinds of name is compiled under Symfony's.
                $inTheme = array_keys(ThemeFiles::winningViews($this->themes));
                foreach ([$this->symfonys, $inTheme, $this->ours->names()] as $names) {
                    foreach ($names as $name) {
                        yield from $this->withParents((string) $name);
                    }
                }
            }
        } finally {
            $this->themes->reset();
        }
    }

    /** @return Generator<string> The name, and then each overridden template that it extends. */
    private function withParents(?string $name): Generator
    {
        while ($name !== null) {
            yield $name;
            try {
                $name = TwigParent::nameIn(($this->loader)()->getSourceContext($name));
            } catch (LoaderError) {
                return;
            }
        }
    }
}
