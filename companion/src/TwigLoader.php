<?php

declare(strict_types=1);

namespace Locator\Companion;

use Composer\InstalledVersions;
use Locator\Companion\Twig\Environments;
use Locator\Companion\Twig\OwnName;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Twig\Environment;
use Twig\Error\LoaderError;
use Twig\Loader\LoaderInterface;
use Twig\Source;
use WeakMap;

/**
 * Loads templates by URI. A name without a scheme, with or without its leading slash, gets the default one.
 * `@theme/page.twig` is `view:/theme/page.twig`, or else `theme:/page.twig`.
 */
final class TwigLoader implements LoaderInterface
{
    /** @var WeakMap<Environment, true>|null Those that it is connected to. */
    private ?WeakMap $environments = null;
    private bool $isInBundle = false;

    /**
     * @param ResourceLocatorInterface|Themes $locator With Themes, templates follow the theme that is selected.
     * @param list<string>|null $allowedSchemes What templates may name besides $scheme; null is all but `file`.
     * @param string|null $rootPath What cache keys are relative to; by default the Composer project's directory.
     */
    public function __construct(
        private readonly ResourceLocatorInterface|Themes $locator,
        private readonly string $scheme = 'view',
        private readonly ?array $allowedSchemes = null,
        private ?string $rootPath = null,
    ) {
    }

    public function getSourceContext(string $name): Source
    {
        $path = $this->resolve($name)[1];
        $code = is_readable($path) ? file_get_contents($path) : false;
        if ($code === false) {
            throw new LoaderError(sprintf('Template "%s" cannot be read from %s.', $name, $path));
        }

        return new Source($code, $name, $path);
    }

    /**
     * The same in each release directory, and another for a new override: the winning path within the project, or else
     * a hash of the template. Each spelling of a name has the same key, so a warm-up serves them all.
     */
    public function getCacheKey(string $name): string
    {
        [$uri, $path] = $this->resolve($name);
        $key = Project::relative($path, $this->root());
        if ($key === null) {
            // Two overrides with one text have different templates beneath them.
            $text = $this->getSourceContext($name)->getCode() . (isset($this->variants($uri)[1]) ? $path : '');
            $key = Name::spelling($uri) . ':' . hash('xxh128', $text);
        }

        return $key . OwnName::split($name)[0];
    }

    public function isFresh(string $name, int $time): bool
    {
        return filemtime($this->resolve($name)[1]) < $time;
    }

    public function exists(string $name): bool
    {
        [$mark, $name] = OwnName::split($name);
        try {
            $this->resolve($name);
        } catch (LoaderError) {
            return false;
        }

        return $mark === '' || Override::beneath($mark, $this->variants($name), $this->root()) !== null;
    }

    /**
     * @internal
     * @return list<string> The file of a template, and then those that it overrides.
     */
    public function variants(string $name): array
    {
        return $this->exists($name) ? [...$this->locator()->findResourceVariants($this->resolve($name)[0])] : [];
    }

    /** @internal Whether a template's file is a theme's, or one that this loader has by that name. */
    public function isOurs(string $name, string $path): bool
    {
        return Override::isInATheme($path, $this->locator())
            || in_array(Project::real($path), array_map(Project::real(...), $this->variants($name)), true);
    }

    /** @internal The bundle connects Twig itself, and there a theme's `view` stands for Twig's own directory. */
    public function serveBundle(): void
    {
        $this->isInBundle = true;
    }

    private function connect(?Environment $twig): void
    {
        $this->environments ??= new WeakMap();
        if ($twig !== null && !isset($this->environments[$twig])) {
            $this->environments[$twig] = true;
            Environments::addVisitor($twig, new OwnName(fn (): self => $this, $this->root()));
            if ($this->locator instanceof Themes) {
                $this->locator->onChange($twig, Environments::forget(...));
            }
        }
    }

    private function root(): string
    {
        return $this->rootPath ??= class_exists(InstalledVersions::class)
            ? (string) realpath(InstalledVersions::getRootPackage()['install_path'] ?? __FILE__)
            : '';
    }

    private function locator(): ResourceLocatorInterface
    {
        return $this->locator instanceof Themes ? $this->locator->locator() : $this->locator;
    }

    /** @return array{string, string} The URI that the name is read as, and its winning path. */
    private function resolve(string $name): array
    {
        if (!$this->isInBundle) {
            $this->connect(Environments::calling());
        }
        [$mark, $name] = OwnName::split($name);
        $cause = null;
        foreach ($this->readings($name) as $uri) {
            try {
                $path = $this->locator()->findResource($uri);
            } catch (IllegalUriException | NoSuchResourceException $miss) {
                $cause ??= $miss;
                continue;
            }
            if ($mark !== '') {
                $path = Override::beneath($mark, $this->variants($name), $this->root())
                    ?: throw OwnName::overridesNothing($name);
            }

            return is_file($path) ? [$uri, $path] : throw new LoaderError("Template \"$name\" is no file: $path.");
        }

        throw new LoaderError("Unable to find template \"$name\". {$cause?->getMessage()}", -1, null, $cause);
    }

    /** @return non-empty-list<string> */
    private function readings(string $name): array
    {
        $scheme = Name::scheme($name);
        if ($scheme !== null) {
            return $this->allows($scheme)
                ? [Name::toUri($name, $scheme)]
                : throw new LoaderError("Template \"$name\" has a scheme that this loader does not allow.");
        }
        $name = strtr($name, '\\', '/');
        if (preg_match('~^@([^/]+)(/.*)~s', $name, $match) !== 1) {
            return [Name::toUri("/$name", $this->scheme)];
        }
        [$namespace, $path] = [rawurlencode($match[1]), substr(Name::toUri($match[2], ''), 1)];
        $isScheme = Name::scheme("$namespace:") === strtolower($namespace) && $this->allows(strtolower($namespace));
        $asScheme = $isScheme ? ["$namespace:$path"] : [];
        $asPrefix = array_filter(["$this->scheme:/$namespace$path"], $this->isANamespace(...));

        // Last, a directory whose name starts with the sign.
        return [...$asPrefix, ...$asScheme, "$this->scheme:/@$namespace$path"];
    }

    /** In the bundle, `@admin/a.twig` is not a theme's `view/admin/a.twig` unless something is mapped there. */
    private function isANamespace(string $uri): bool
    {
        try {
            return !$this->isInBundle || !$this->locator instanceof Themes
                || $this->locator->locatorOf(null)->explain($uri) !== [];
        } catch (IllegalUriException) {
            return true;
        }
    }

    private function allows(string $scheme): bool
    {
        return $scheme === $this->scheme
            || ($this->allowedSchemes === null ? $scheme !== 'file' : in_array($scheme, $this->allowedSchemes, true));
    }
}
