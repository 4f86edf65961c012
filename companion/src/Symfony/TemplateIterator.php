<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Closure;
use Generator;
use IteratorAggregate;
use Locator\Companion\Override;
use Locator\Companion\Themes;
use Locator\Companion\Twig\OwnName;
use Twig\Cache\CacheInterface;
use Twig\Environment;
use Twig\Error\Error;

/**
 * Gives Twig's cache warmer the names that it loads, and compiles the other templates meanwhile. Those are not loaded,
 * since PHP would keep the class of each template of each theme.
 *
 * @internal
 * @implements IteratorAggregate<int, string>
 */
final class TemplateIterator implements IteratorAggregate
{
    /** @var array<string, bool> By key. Older versions of Twig keep memory for each time that they parse. */
    private array $looksBeneath = [];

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
            yield from $names = [...$this->symfonys];
            array_map($this->compile(...), [...$names, ...$this->ours->names()]);
            foreach ($this->themes->all() as $theme => $directory) {
                $this->themes->select($theme);
                array_map($this->compile(...), $this->ours->namesIn($directory));
            }
        } finally {
            $this->themes->reset();
        }
    }

    /** Compiles a template, and those beneath it that it may extend or use. */
    private function compile(string $name): void
    {
        $twig = ($this->twig)();
        /** @var CacheInterface $cache */
        $cache = $twig->getCache(false);
        try {
            $source = $twig->getLoader()->getSourceContext($name);
            $key = $cache->generateKey($name, $twig->getTemplateClass($name));
            if ($cache->getTimestamp($key) === 0) {
                $cache->write($key, $code = $twig->compileSource($source));
                $this->looksBeneath[$key] = str_contains($code, OwnName::class);
            }
            $next = 'beneath(' . Override::mark($source->getPath(), $this->project) . ') ' . OwnName::split($name)[1];
            // This throws for a template that overrides nothing.
            $twig->getLoader()->getCacheKey($next);
            if ($this->looksBeneath[$key] ?? str_contains($twig->compileSource($source), OwnName::class)) {
                $this->compile($next);
            }
        } catch (Error) {
            // As in Symfony, it is for `lint:twig` to report a template that does not compile.
        }
    }
}
