<?php

declare(strict_types=1);

namespace Locator\Companion\Twig;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Override;
use Locator\Companion\TwigLoader;
use Twig\Environment;
use Twig\Error\LoaderError;
use Twig\Node\Expression\ConstantExpression;
use Twig\Node\ModuleNode;
use Twig\Node\Node;
use Twig\NodeVisitor\NodeVisitorInterface;

/**
 * Lets a template extend or use its own name. That name then becomes `beneath(MARK) name`, where the mark stands for
 * the template's file. Our loaders have such a name if the file is one of its variants, and answer with the next one.
 *
 * @internal
 */
final class OwnName implements NodeVisitorInterface
{
    /** @param Closure(): TwigLoader $loader */
    public function __construct(private readonly Closure $loader, private readonly string $project)
    {
    }

    /** Compiled templates call this, with what `extends` takes: a name, a loaded template, or a list to choose from. */
    public static function resolve(Environment $twig, string $mark, mixed $name): mixed
    {
        if (is_array($name)) {
            $names = array_map(static fn (mixed $one): mixed => self::resolve($twig, $mark, $one), $name);

            return array_filter($names, static fn (mixed $one): bool => !self::isDeadEnd($twig, $one)) ?: $names;
        }

        // `_self` has a mark already, in a template that another one has extended by its own name.
        $marked = is_string($name) ? "beneath($mark) " . self::split($name)[1] : null;

        return $marked !== null && $twig->getLoader()->exists($marked) ? $marked : $name;
    }

    /** @return array{string, string} The mark, which may be empty, and the name as the template has it. */
    public static function split(string $name): array
    {
        return str_starts_with($name, 'beneath(') && substr($name, 24, 2) === ') '
            ? [substr($name, 8, 16), substr($name, 26)]
            : ['', $name];
    }

    public static function overridesNothing(string $name): LoaderError
    {
        return new LoaderError("Template \"$name\" extends its own name, but it overrides nothing.");
    }

    public function enterNode(Node $node, Environment $env): Node
    {
        return $node;
    }

    public function leaveNode(Node $node, Environment $env): Node
    {
        if ($node instanceof ModuleNode) {
            $this->rewrite($env, $node, $node, 'parent');
            /** @var Node $use */
            foreach ($node->getNode('traits') as $use) {
                $this->rewrite($env, $node, $use, 'template');
            }
        }

        return $node;
    }

    public function getPriority(): int
    {
        return 0;
    }

    private function rewrite(Environment $twig, ModuleNode $module, Node $holder, string $key): void
    {
        $source = $module->getSourceContext();
        $name = $holder->hasNode($key) ? $holder->getNode($key) : null;
        if ($source === null || $source->getPath() === '' || $name === null || $name instanceof ParentExpression) {
            return;
        }
        $mark = Override::mark($source->getPath(), $this->project);
        $plain = $name instanceof ConstantExpression ? (string) $name->getAttribute('value') : null;
        // A theme's file may be compiled while another theme is selected, so it is enough that the name could be its
        // own. The application's templates are compiled as Twig alone would, unless they plainly name themselves.
        $couldBeOwn = ($plain === null || str_ends_with(rawurldecode($plain), basename($source->getPath())))
            && Extension::isLoaded()
            && ($this->loader)()->isOurs(self::split($source->getName())[1], $source->getPath());
        if ($couldBeOwn || self::resolve($twig, $mark, $plain) !== $plain) {
            $holder->setNode($key, new ParentExpression($name, $module, $mark));
        }
    }

    private static function isDeadEnd(Environment $twig, mixed $name): bool
    {
        try {
            return is_string($name) && self::split($name)[0] !== '' && $twig->getLoader()->getCacheKey($name) === '';
        } catch (LoaderError) {
            return true;
        }
    }
}
