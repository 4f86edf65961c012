<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\Tree;

/** The scripts and projects that are measured, where those are not the real application's pages. */
final class Scripts
{
    public static function in(string $project, string $code): string
    {
        return new Tree(['run.php' => "<?php \$loader = require '$project/vendor/autoload.php';\n$code"]) . '/run.php';
    }

    /** @param list<string> $classes */
    public static function asking(array $classes): string
    {
        return sprintf('foreach (%s as $class) { class_exists($class); }', var_export($classes, true));
    }

    /** @return list<string> In the order in which the page asks Composer for them. */
    public static function laravelClasses(): array
    {
        $app = RealApp::in('inst');
        $script = self::in($app, <<<PHP
            spl_autoload_register(static function (string \$class) use (\$loader): void {
                \$loader->findFile(\$class) && \$GLOBALS['asked'][] = \$class;
            }, true, true);
            ob_start();
            require '$app/public/laravel.php';
            ob_end_clean();
            echo json_encode(\$GLOBALS['asked']);
            PHP);
        Process::php([$script])->ok();

        return Process::php([$script])->json();
    }

    /**
     * @param array<string, string> $mappings Further PSR-4 prefixes, each with a directory that has one other class.
     * @return array{Tree, list<string>} A project as installed, and its classes.
     */
    public static function project(string $vendor, int $prefixes, int $count, array $mappings = []): array
    {
        [$files, $classes] = [[], []];
        foreach ($mappings as $prefix => $directory) {
            $files["$directory/$vendor.php"] = Tree::declare($prefix . $vendor);
        }
        for ($n = 0; $n < $count; $n++) {
            $library = 'Library' . $n % $prefixes;
            $mappings["$vendor\\$library\\"] = "$library/src";
            $files["$library/src/Thing$n.php"] = Tree::declare($classes[] = "$vendor\\$library\\Thing$n");
        }

        return [Project::install(['autoload' => ['psr-4' => $mappings]], $files), $classes];
    }

    public static function authoritative(Tree $project): Tree
    {
        Process::composer($project->path, 'dump-autoload', '--quiet', '-a')->ok();

        return $project;
    }
}
