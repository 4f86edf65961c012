<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony;

use Locator\Companion\Themes;
use Symfony\Component\Form\FormRendererEngineInterface;
use Symfony\Component\Form\FormView;

/**
 * Gives each theme its own copy of Symfony's engine for forms, which keeps the templates that it has loaded.
 *
 * @internal
 */
final class FormEngine implements FormRendererEngineInterface
{
    /** @var array<string, FormRendererEngineInterface> */
    private array $engines = [];

    public function __construct(private readonly FormRendererEngineInterface $unused, private readonly Themes $themes)
    {
    }

    public function setTheme(FormView $view, mixed $themes, bool $useDefaultThemes = true): void
    {
        $this->engine()->setTheme($view, $themes, $useDefaultThemes);
    }

    public function getResourceForBlockName(FormView $view, string $blockName): mixed
    {
        return $this->engine()->getResourceForBlockName($view, $blockName);
    }

    public function getResourceForBlockNameHierarchy(
        FormView $view,
        array $blockNameHierarchy,
        int $hierarchyLevel,
    ): mixed {
        return $this->engine()->getResourceForBlockNameHierarchy($view, $blockNameHierarchy, $hierarchyLevel);
    }

    public function getResourceHierarchyLevel(FormView $view, array $blockNameHierarchy, int $hierarchyLevel): int|false
    {
        return $this->engine()->getResourceHierarchyLevel($view, $blockNameHierarchy, $hierarchyLevel);
    }

    public function renderBlock(FormView $view, mixed $resource, string $blockName, array $variables = []): string
    {
        return $this->engine()->renderBlock($view, $resource, $blockName, $variables);
    }

    public function reset(): void
    {
        $this->engines = [];
    }

    private function engine(): FormRendererEngineInterface
    {
        return $this->engines[$this->themes->current() ?? ''] ??= clone $this->unused;
    }
}
