<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Generator;
use IteratorAggregate;
use Locator\Companion\Override;
use Locator\Companion\Themes;
use Locator\Companion\Twig\OwnName;
use Twig\Environment;
use Twig\Error\Error;

/**
 * The names that Twig's cache warmer compiles. It compiles each as it gets it, so a theme's are given under that theme.
 *
 * @internal
 * @implements IteratorAggregate<int, string>
 */
final class TemplateIterator implements IteratorAggregate
{
    /**
     * @param iterable<int, string> $symfonys
     * @param Closure(): Environment $twig
     */
    public function __construct(
        private readonly iterable $symfonys,
        private readonly Templates $ours,
        private readonly Themes $themes,
        private readonly Closure $twig,
        private readonly string $project,
    ) {
    }

    public function getIterator(): Generator
    {
        try {
            $this->themes->select(null);
            // Symfony's go first, so a file that has both kinds of name is compiled under Symfony's.
            yield from $this->withParents([...$this->symfonys, ...$this->ours->names()]);
            foreach ($this->themes->all() as $theme => $directory) {
                $this->themes->select($theme);
                yield from $this->withParents($this->ours->namesIn($directory));
            }
        } finally {
            $this->themes->reset();
        }
    }

    /**
     * @param iterable<string> $names
     * @return Generator<int, string> Each name, and then those of the templates beneath it that it may extend or use.
     */
    private function withParents(iterable $names): Generator
    {
        foreach ($names as $name) {
            for ($next = $name; $next !== null; $next = $this->beneath($next)) {
                yield $next;
            }
        }
    }

    private function beneath(string $name): ?string
    {
        $twig = ($this->twig)();
        try {
            $source = $twig->getLoader()->getSourceContext($name);
            $next = 'beneath(' . Override::mark($source->getPath(), $this->project) . ') ' . OwnName::split($name)[1];
            // Most templates override nothing, and need not be parsed again.
            $twig->getLoader()->getCacheKey($next);

            return $twig->parse($twig->tokenize($source))->hasAttribute(OwnName::LOOKS_BENEATH) ? $next : null;
        } catch (Error) {
            return null;
        }
    }
}
