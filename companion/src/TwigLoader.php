<?php

declare(strict_types=1);

namespace Locator\Companion;

use Composer\InstalledVersions;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Twig\Error\LoaderError;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/**
 * Loads templates by URI. A name without a scheme, with or without its leading slash, gets the default one.
 * `@theme/page.twig` is `view:/theme/page.twig`, or else `theme:/page.twig`.
 */
final class TwigLoader implements LoaderInterface
{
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
        $path = $this->find($name);
        $code = is_readable($path) ? file_get_contents($path) : false;
        if ($code === false) {
            throw new LoaderError(sprintf('Template "%s" cannot be read from %s.', $name, $path));
        }

        return (new TwigParent($this->root()))->rewrite(new Source($code, $name, $path), $this->variants(...));
    }

    /**
     * The same in each release directory, and another for a new override: the winning path within the project, or else
     * a hash of the template. Each spelling of a name has the same key, so a warm-up serves them all.
     */
    public function getCacheKey(string $name): string
    {
        [[$uri, $path], $root] = [$this->resolve($name), rtrim($this->root(), '/') . '/'];
        $key = $root !== '/' && str_starts_with($path, $root)
            ? substr($path, strlen($root))
            : Name::spelling($uri) . ':' . hash('xxh128', $this->getSourceContext($name)->getCode());

        return $this->locator instanceof Themes ? $key . $this->locator->keySuffix() : $key;
    }

    public function isFresh(string $name, int $time): bool
    {
        return filemtime($this->find($name)) < $time;
    }

    public function exists(string $name): bool
    {
        try {
            $this->find($name);
        } catch (LoaderError) {
            return false;
        }

        return true;
    }

    /**
     * The file of a template, and then those that it overrides.
     *
     * @internal
     * @return list<string>
     */
    public function variants(string $name): array
    {
        return $this->exists($name) ? [...$this->locator()->findResourceVariants($this->resolve($name)[0])] : [];
    }

    private function locator(): ResourceLocatorInterface
    {
        return $this->locator instanceof Themes ? $this->locator->locator() : $this->locator;
    }

    private function root(): string
    {
        return $this->rootPath ??= class_exists(InstalledVersions::class)
            ? (string) realpath(InstalledVersions::getRootPackage()['install_path'] ?? __FILE__)
            : '';
    }

    private function find(string $name): string
    {
        return $this->resolve($name)[1];
    }

    /** @return array{string, string} The URI that the name is read as, and its winning path. */
    private function resolve(string $name): array
    {
        [[$name, $mark], $cause] = [TwigParent::split($name), null];
        foreach ($this->readings($name) as $uri) {
            try {
                $path = $this->locator()->findResource($uri);
            } catch (IllegalUriException | NoSuchResourceException $miss) {
                $cause ??= $miss;
                continue;
            }
            if ($mark !== null) {
                $path = (new TwigParent($this->root()))->after($mark, $name, $this->variants($name));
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

        // Last, a directory whose name starts with the sign.
        return ["$this->scheme:/$namespace$path", ...$asScheme, "$this->scheme:/@$namespace$path"];
    }

    private function allows(string $scheme): bool
    {
        return $scheme === $this->scheme
            || ($this->allowedSchemes === null ? $scheme !== 'file' : in_array($scheme, $this->allowedSchemes, true));
    }
}
