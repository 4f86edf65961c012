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

    /** @param callable(array<string, mixed>): array<string, mixed> $edit */
    public static function change(string $project, callable $edit): void
    {
        $manifest = $edit(json_decode(file_get_contents("$project/composer.json"), true));
        file_put_contents("$project/composer.json", json_encode($manifest, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES));
    }
}
