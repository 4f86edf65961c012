<?php

declare(strict_types=1);

namespace Locator\Companion;

use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;
use Psr\ResourceLocation\ResourceLocatorInterface;
use Twig\Error\LoaderError;
use Twig\Loader\LoaderInterface;
use Twig\Source;

/** Loads templates by URI. A name without a scheme, with or without its leading slash, gets the default one. */
final class TwigLoader implements LoaderInterface
{
    /**
     * @param list<string>|null $allowedSchemes What templates may name besides $scheme; null is all but `file`.
     */
    public function __construct(
        private readonly ResourceLocatorInterface $locator,
        private readonly string $scheme = 'view',
        private readonly ?array $allowedSchemes = null,
    ) {
    }

    public function getSourceContext(string $name): Source
    {
        $path = $this->find($name);
        $code = is_readable($path) ? file_get_contents($path) : false;
        if ($code === false) {
            throw new LoaderError(sprintf('Template "%s" cannot be read from %s.', $name, $path));
        }

        return new Source($code, $name, $path);
    }

    /** The winning path, so that a new override is compiled afresh. */
    public function getCacheKey(string $name): string
    {
        return $this->find($name);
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

    private function find(string $name): string
    {
        $scheme = Name::scheme($name) ?? $this->scheme;
        $isAllowed = $this->allowedSchemes === null
            ? $scheme !== 'file'
            : in_array($scheme, $this->allowedSchemes, true);
        if (!$isAllowed && $scheme !== $this->scheme) {
            throw new LoaderError(sprintf('Template "%s" has a scheme that this loader does not allow.', $name));
        }
        try {
            $path = $this->locator->findResource(Name::toUri($name, $this->scheme));
        } catch (IllegalUriException | NoSuchResourceException $cause) {
            $message = sprintf('Unable to find template "%s". %s', $name, $cause->getMessage());
            throw new LoaderError($message, -1, null, $cause);
        }

        return is_file($path) ? $path : throw new LoaderError(sprintf('Template "%s" is no file: %s.', $name, $path));
    }
}
