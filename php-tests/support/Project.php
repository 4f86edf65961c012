<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** Small projects, installed by the real Composer with no network. */
final class Project
{
    /**
     * @param array<string, mixed> $manifest
     * @param array<string, string> $files
     * @param array<string, array{array<string, mixed>, array<string, string>}> $packages Name => manifest and files.
     */
    public static function install(array $manifest, array $files = [], array $packages = [], string ...$flags): Tree
    {
        $project = new Tree($files + ['composer.json' => json_encode($manifest + ['name' => 'acme/app'])]);
        self::add($project->path, $packages, ...$flags);

        return $project;
    }

    /** @param array<string, array{array<string, mixed>, array<string, string>}|string> $packages Or name => directory. */
    public static function add(string $project, array $packages, string ...$flags): void
    {
        self::change($project, static function (array $manifest) use ($packages): array {
            $manifest['repositories']['packagist'] = false;
            foreach ($packages as $name => $source) {
                $version = is_array($source) ? $source[0]['version'] ?? '1.0.0' : '1.0.0';
                if (is_array($source)) {
                    $own = json_encode($source[0] + ['name' => $name]);
                    $source = (new Tree($source[1] + ['composer.json' => $own]))->path;
                }
                $options = ['symlink' => false, 'versions' => [$name => $version]];
                $manifest['repositories'][$name] = ['type' => 'path', 'url' => $source, 'options' => $options];
                $manifest['require'][$name] = '*';
            }

            return $manifest;
        });
        Process::composer($project, 'update', '--quiet', ...$flags)->ok();
    }

    /**
     * A project with a `files` entry, boot.php, and with each class on the second line of its file.
     *
     * @param array<string, string> $classes Each one's code, by its name in the namespace App.
     */
    public static function ofClasses(array $classes): Tree
    {
        $files = ['boot.php' => '<?php', 'tests/' => ''];
        foreach ($classes as $name => $code) {
            $files["src/$name.php"] = "<?php namespace App;\n$code";
        }
        $autoload = ['psr-4' => ['App\\' => 'src'], 'files' => ['boot.php']];

        return self::install(['autoload' => $autoload, 'autoload-dev' => ['psr-4' => ['Tests\\' => 'tests']]], $files);
    }

    /**
     * A directory of projects, each with a `files` entry, boot.php, and with its classes in src.
     *
     * @param array<string, array<string, string>> $plugins Each one's files, without their opening tags.
     */
    public static function plugins(array $plugins): Tree
    {
        $site = new Tree();
        foreach ($plugins as $name => $files) {
            $manifest = ['name' => "acme/$name", 'autoload' => ['psr-4' => ['' => 'src'], 'files' => ['boot.php']]];
            $files = preg_replace('~^~', '<?php ', $files + ['boot.php' => '']) + ['src/' => ''];
            rename(self::install($manifest, $files)->path, "$site/$name");
        }

        return $site;
    }

    /** @param callable(array<string, mixed>): array<string, mixed> $edit */
    public static function change(string $project, callable $edit): void
    {
        $manifest = $edit(json_decode(file_get_contents("$project/composer.json"), true));
        file_put_contents("$project/composer.json", json_encode($manifest, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES));
    }
}
