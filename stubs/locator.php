<?php

/**
 * The locator extension's classes, for IDEs and analysers. Never include this file.
 */

declare(strict_types=1);

namespace Psr\ResourceLocation {
    interface ResourceLocatorInterface
    {
        /**
         * @param string|\Stringable $uri
         * @return string The path that overrides all others: the first of findResourceVariants().
         * @throws IllegalUriException
         * @throws NoSuchResourceException
         */
        public function findResource($uri);

        /**
         * @param string|\Stringable $uri
         * @return list<string> Absolute paths that exist, in order of priority.
         * @throws IllegalUriException
         */
        public function findResourceVariants($uri);
    }

    class IllegalUriException extends \InvalidArgumentException
    {
    }

    class NoSuchResourceException extends \RuntimeException
    {
    }

    \class_alias(NoSuchResourceException::class, NotFoundException::class);
}

namespace Locator {
    use Composer\Autoload\ClassLoader;
    use Psr\ResourceLocation\ResourceLocatorInterface;

    final class ResourceLocator implements ResourceLocatorInterface
    {
        /**
         * @param int $cacheTtl How many seconds to reuse the paths that earlier requests found. 0 never reuses them,
         *                      and -1 reuses them until OPcache is reset.
         */
        public function __construct(?string $defaultScheme = null, int $cacheTtl = 0)
        {
        }

        /** Creates a locator for `classpath:`, `composer:` and the schemes that packages declare in `extra.locator`. */
        public static function fromComposer(
            ClassLoader $loader,
            ?string $defaultScheme = null,
            int $cacheTtl = 0,
        ): ResourceLocator {
        }

        /** @param string|list<string> $paths */
        public function addPath(string $scheme, string $prefix, string|array $paths, bool $prepend = false): static
        {
        }

        /** Maps a directory that receives the stream wrapper's writes. For reading, it is searched like any other. */
        public function addWritablePath(string $scheme, string $prefix, string $path, bool $prepend = false): static
        {
        }

        /**
         * Returns the path that a write to this URI would go to. The path need not exist, and nothing is created.
         *
         * @param string|\Stringable $uri
         */
        public function findWritable($uri): string
        {
        }

        /** Removes a directory from a prefix. Does nothing if the directory is not mapped to that prefix. */
        public function removePath(string $scheme, string $prefix, string $path): static
        {
        }

        public function hasScheme(string $scheme): bool
        {
        }

        /** Converts a stream URL such as `view://a.txt` to its URI, `view:/a.txt`. */
        public static function uriOf(string $url): string
        {
        }

        /** @param string|list<string> $uris */
        public function addAlias(string $scheme, string $prefix, string|array $uris, bool $prepend = false): static
        {
        }

        public function setPackages(PackageMap $packages): static
        {
        }

        /** Makes a theme known. Its directory has a subdirectory for each scheme. `withTheme()` selects it. */
        public function addTheme(string $name, string $directory, ?string $parent = null): static
        {
        }

        /** Returns a new locator with the same mappings and this theme, or none. This locator does not change. */
        public function withTheme(?string $name): static
        {
        }

        /** @return array<string, array{path: string, parent: ?string}> */
        public function getThemes(): array
        {
        }

        /**
         * Returns the variant after $path, which may be spelled as `__FILE__` spells it.
         *
         * @param string|\Stringable $uri
         */
        public function findOverridden($uri, string $path): string
        {
        }

        public function findResource($uri): string
        {
        }

        public function findResourceVariants($uri): array
        {
        }

        /** @param string|\Stringable $uri */
        public function hasResource($uri): bool
        {
        }

        /**
         * @param string|\Stringable $uri
         * @return array<array-key, string> Each entry's name => the path that it resolves to, sorted by name.
         */
        public function listResources($uri): array
        {
        }

        /** @return array<string, string> Each matching URI => the path that it resolves to, sorted by URI. */
        public function glob(string $pattern): array
        {
        }

        /** @return list<string> The mapped URIs for which findResourceVariants() includes this path. */
        public function findUris(string $path): array
        {
        }

        /** @return array<string, array<string, list<string>>> Scheme => prefix => directories or URIs. */
        public function getMappings(): array
        {
        }

        /**
         * @param string|\Stringable $uri
         * @return list<array{path: string, exists: bool}>
         */
        public function explain($uri): array
        {
        }

        public function registerStreamWrapper(string ...$schemes): static
        {
        }

        public function mirror(string $directory): MirrorLocator
        {
        }

        /**
         * Makes $directory hold the winning files under $uri, as relative links or as copies. Returns how many.
         *
         * @param string|\Stringable $uri
         */
        public function publish($uri, string $directory, bool $copy = false): int
        {
        }

        public function clearCache(): void
        {
        }

        /**
         * Returns what exists at $name in the selected theme, then in its parent, and so on.
         *
         * @internal For the companion.
         * @param bool $cached Whether a file may go unnoticed for `locator.cache_ttl` seconds after it was added.
         * @return list<string>
         */
        public function findInThemes(string $name, bool $cached): array
        {
        }

        /**
         * Returns $name plus each of $endings, in each of $directories. Before a path in the directory $covered come
         * those below $scheme in the selected themes that may have the file.
         *
         * @internal For the companion.
         * @param array<string> $directories
         * @param array<string> $endings
         * @param list<string> $covered One directory, in each way that it may be spelled.
         * @return list<string>
         */
        public function pathsToTry(
            array $directories,
            string $name,
            array $endings,
            string $scheme,
            array $covered,
            bool $cached,
        ): array {
        }

        /**
         * Does what publish() last did to this directory, unless that would change nothing.
         *
         * @internal For the companion.
         * @param string|\Stringable $uri
         */
        public function refreshPublished($uri, string $directory): int
        {
        }

        /**
         * Returns a text that changes with the content of a published file, or null if there is no such file.
         *
         * @internal For the companion.
         */
        public static function publishedVersion(string $directory, string $name): ?string
        {
        }

        /**
         * Returns a number that grows whenever this locator forgets its answers.
         *
         * @internal For the companion.
         */
        public function revision(): int
        {
        }
    }

    final class MirrorLocator implements ResourceLocatorInterface
    {
        public function __construct(string $directory)
        {
        }

        public function findResource($uri): string
        {
        }

        public function findResourceVariants($uri): array
        {
        }
    }

    final class ChainLocator implements ResourceLocatorInterface
    {
        public function __construct(ResourceLocatorInterface ...$locators)
        {
        }

        public function findResource($uri): string
        {
        }

        public function findResourceVariants($uri): array
        {
        }
    }

    final class Autoloader
    {
        public function __construct()
        {
        }

        /** Returns an Autoloader that uses this loader's current mappings. Each call returns the same object. */
        public static function fromComposer(ClassLoader $loader): Autoloader
        {
        }

        /**
         * Lists the registered autoloaders in order, each with the reason if the extension does not run it natively.
         * `binding` says whether classes are declared straight from OPcache's memory; if not, `reason` says why.
         * `autoPreload` and `autoPreloadReason` say the same of `locator.auto_preload`.
         * `vendors` lists the request's vendor directories, each with the reason if it is not trusted.
         * `totals` counts what all workers of this master process have done since it started. It is null unless
         * php.ini has loaded the extension.
         *
         * @return array{
         *     loaders: list<array{class: string, native: bool, reason: ?string}>,
         *     binding: bool,
         *     reason: ?string,
         *     autoPreload: bool,
         *     autoPreloadReason: ?string,
         *     vendors: list<array{directory: string, trusted: bool, reason: ?string}>,
         *     totals: ?array{
         *         requests: int, nativeRequests: int, loaded: int, bound: int, preloaded: int, leftOut: int,
         *     },
         * }
         */
        public static function status(): array
        {
        }

        /** @param string|list<string> $paths */
        public function addPsr4(string $prefix, string|array $paths, bool $prepend = false): static
        {
        }

        /** @param string|list<string> $paths */
        public function addPsr0(string $prefix, string|array $paths, bool $prepend = false): static
        {
        }

        /** @param array<string, ?string> $classMap Class => file; null removes an entry. */
        public function addClassMap(array $classMap): static
        {
        }

        public function register(bool $prepend = false): static
        {
        }

        public function unregister(): static
        {
        }

        /** @return true|null True if the class's file was included, by this call or earlier. */
        public function loadClass(string $class): ?bool
        {
        }

        public function findFile(string $class): string|false
        {
        }

        /** @return list<array{path: string, exists: bool}> */
        public function explain(string $class): array
        {
        }

        /** @param \Psr\Log\LoggerInterface|null $logger */
        public function setLogger(?object $logger): void
        {
        }

        /**
         * The counts of this request. The `preloaded` classes are not among those `loaded`.
         *
         * @return array{loaded: int, missed: int, diskChecks: int, cacheHits: int, bound: int, preloaded: int}
         */
        public function getStats(): array
        {
        }

        public function clearCache(): void
        {
        }
    }

    final class PackageMap
    {
        /** @param array<array-key, string> $locations Name => absolute path or URI. */
        public function __construct(array $locations = [])
        {
        }

        /** @param string $baseUri The path or URI of the file that the text is from. */
        public static function parse(string $text, string $baseUri): PackageMap
        {
        }

        public static function fromFile(string $pathOrUri): PackageMap
        {
        }

        public static function fromRoot(string $directoryOrUri): PackageMap
        {
        }

        public static function discover(string $entryPoint): ?PackageMap
        {
        }

        /** Converts a `package:` URI to an absolute URI, without accessing the disk. */
        public function resolve(string $packageUri): string
        {
        }

        /** @return array<array-key, string> Name => location URI. */
        public function toArray(): array
        {
        }

        /** @param string|null $baseUri The path or URI that the text will be saved at. */
        public function dump(?string $baseUri = null): string
        {
        }
    }

    class PackageConfigException extends \UnexpectedValueException
    {
    }

    /** Implements the `locator` command. It writes directly to the process's standard output and standard error. */
    final class Command
    {
        /**
         * @param list<string> $arguments
         * @return int The exit status.
         */
        public static function run(array $arguments): int
        {
        }
    }
}
