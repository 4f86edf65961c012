<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A temporary directory that goes when the process that made it ends. */
final class Tree implements \Stringable
{
    /** @var array<int, list<string>> The trees of each process, since a child that was forked must leave its parent's. */
    private static array $paths = [];

    public readonly string $path;

    /** @param array<string, string> $files As for write(). */
    public function __construct(array $files = [])
    {
        $this->path = realpath(sys_get_temp_dir()) . '/loc' . bin2hex(random_bytes(4));
        mkdir($this->path);
        if (self::$paths === []) {
            // Last of all shutdown functions.
            register_shutdown_function('register_shutdown_function', self::removeAll(...));
        }
        self::$paths[getmypid()][] = $this->path;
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

    /** From outside, because a test may have narrowed open_basedir or replaced file://. */
    public static function remove(string ...$paths): void
    {
        foreach (array_chunk($paths, 1000) as $some) {
            exec('rm -rf ' . implode(' ', array_map('escapeshellarg', $some)));
        }
    }

    /** The source of a class whose constant FROM tells which file it came from. */
    public static function declare(string $class, string $from = '', string $then = ''): string
    {
        $cut = strrpos($class, '\\');
        $namespace = $cut === false ? '' : 'namespace ' . substr($class, 0, $cut) . ';';
        $name = $cut === false ? $class : substr($class, $cut + 1);

        return "<?php $namespace class $name { const FROM = '$from'; } $then";
    }

    private static function removeAll(): void
    {
        self::remove(...self::$paths[getmypid()] ?? []);
    }
}
