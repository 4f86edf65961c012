<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A temporary directory that goes when the process that made it ends. */
final class Tree implements \Stringable
{
    public readonly string $path;

    /** @param array<string, string> $files As for write(). */
    public function __construct(array $files = [])
    {
        $this->path = $path = realpath(sys_get_temp_dir()) . '/loc' . bin2hex(random_bytes(4));
        mkdir($path);
        $owner = getmypid();
        // Last of all shutdown functions, and from outside: a test may have narrowed open_basedir or replaced file://.
        register_shutdown_function(static function () use ($path, $owner): void {
            register_shutdown_function(static fn (): bool => getmypid() === $owner && self::remove($path));
        });
        $this->write($files);
    }

    public function __toString(): string
    {
        return $this->path;
    }

    /** @param array<string, string> $files Path => content. `dir/` is a directory, and `-> target` makes a link. */
    public function write(array $files): self
    {
        foreach ($files as $name => $content) {
            $path = "$this->path/$name";
            $directory = str_ends_with($path, '/') ? $path : dirname($path);
            is_dir($directory) || mkdir($directory, 0777, true);
            if (str_starts_with($content, '-> ')) {
                // Replaces an existing link in one step, as a deployment does.
                symlink(substr($content, 3), "$path.next");
                rename("$path.next", $path);
            } elseif ($directory !== $path) {
                file_put_contents($path, $content);
            }
        }

        return $this;
    }

    public function copy(): self
    {
        $copy = new self();
        Process::run(['cp', '-a', "$this->path/.", $copy->path])->ok();

        return $copy;
    }

    public static function remove(string $path): bool
    {
        return exec('rm -rf ' . escapeshellarg($path)) !== false;
    }

    /** The source of a class whose constant FROM tells which file it came from. */
    public static function declare(string $class, string $from = '', string $then = ''): string
    {
        $cut = strrpos($class, '\\');
        $namespace = $cut === false ? '' : 'namespace ' . substr($class, 0, $cut) . ';';
        $name = $cut === false ? $class : substr($class, $cut + 1);

        return "<?php $namespace class $name { const FROM = '$from'; } $then";
    }
}
