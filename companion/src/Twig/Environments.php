<?php

declare(strict_types=1);

namespace Locator\Companion\Twig;

use LogicException;
use ReflectionProperty;
use Twig\Compiler;
use Twig\Environment;
use Twig\Loader\ChainLoader;
use Twig\Loader\LoaderInterface;
use Twig\Node\Node;

/**
 * What we need of Twig's environment, and it has no method for.
 *
 * @internal
 */
final class Environments
{
    /** The one that is calling a loader. Twig does not tell the loader, and a program need not tell it either. */
    public static function calling(): ?Environment
    {
        /** @var list<array{object: object}> $frames Those of functions have no object. */
        $frames = debug_backtrace(DEBUG_BACKTRACE_PROVIDE_OBJECT | DEBUG_BACKTRACE_IGNORE_ARGS, 12);
        foreach (array_column($frames, 'object') as $caller) {
            if ($caller instanceof Environment) {
                return $caller;
            }
        }

        return null;
    }

    /** Twig takes no visitor once it has parsed a template, so it then gets a compiler that calls the visitor. */
    public static function addVisitor(Environment $twig, OwnName $visitor): void
    {
        try {
            $twig->addNodeVisitor($visitor);
        } catch (LogicException) {
            $twig->setCompiler(new class ($twig, $visitor) extends Compiler {
                public function __construct(Environment $twig, private readonly OwnName $visitor)
                {
                    parent::__construct($twig);
                }

                public function compile(Node $node, int $indentation = 0): Compiler
                {
                    return parent::compile($this->visitor->leaveNode($node, $this->getEnvironment()), $indentation);
                }
            });
        }
    }

    /**
     * For a change of theme. All themes share the class that a file is compiled to. But Twig keeps one object of each
     * class, which remembers its parent and what it uses, and a chain of loaders remembers which names exist.
     */
    public static function forget(Environment|LoaderInterface|null ...$objects): void
    {
        foreach ($objects as $object) {
            if ($object instanceof Environment) {
                self::empty($object, Environment::class, 'loadedTemplates', 'loadedWrappers');
                self::forget($object->getLoader());
            } elseif ($object instanceof ChainLoader) {
                self::empty($object, ChainLoader::class, 'hasSourceCache');
                self::forget(...$object->getLoaders());
            }
        }
    }

    /** @param class-string $class */
    private static function empty(object $object, string $class, string ...$properties): void
    {
        foreach (array_filter($properties, static fn (string $name): bool => property_exists($class, $name)) as $name) {
            (new ReflectionProperty($class, $name))->setValue($object, []);
        }
    }
}
