<?php

declare(strict_types=1);

namespace Locator\Companion\Twig;

use Twig\Compiler;
use Twig\Node\Expression\AbstractExpression;
use Twig\Node\ModuleNode;
use Twig\Node\Node;

/**
 * The name in an `extends` or a `use` that is, or may turn out to be, the template's own.
 *
 * @internal
 */
final class ParentExpression extends AbstractExpression
{
    public function __construct(Node $name, private readonly ModuleNode $module, private readonly string $mark)
    {
        parent::__construct(['name' => $name], [], $name->getTemplateLine());
    }

    public function compile(Compiler $compiler): void
    {
        // Only by now has Twig said whether this is an `embed`, which includes what it seems to extend.
        if ($this->module->getAttribute('index') !== null) {
            $compiler->subcompile($this->getNode('name'));
        } else {
            $compiler->raw('\\' . OwnName::class . '::resolve($this->env, ')->string($this->mark)->raw(', ');
            $compiler->subcompile($this->getNode('name'))->raw(')');
        }
    }
}
