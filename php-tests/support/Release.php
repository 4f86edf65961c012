<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A copy of the real application with the companion and the package acme/blog, to be warmed and deployed. */
final class Release
{
    private const INI = ['display_errors' => 1, 'log_errors' => 0, 'error_reporting' => E_ALL & ~E_DEPRECATED];
    private const NOBODY = 65534;

    private function __construct(public readonly Tree $tree)
    {
    }

    /**
     * @param array<string, mixed> $mappings The application's `extra.locator`.
     * @param array<string, string> $files
     * @param array<string, string> $blog The package's files.
     * @param array<string, string> $blogMappings The package's `extra.locator`.
     */
    public static function install(
        array $mappings,
        array $files,
        array $blog,
        array $blogMappings = ['view' => 'views', 'config' => 'config'],
    ): self {
        $tree = new Tree();
        rmdir($tree->path);
        RealApp::copy($tree->path);
        $tree->write($files);
        $extra = ['extra' => ['locator' => $mappings]];
        Project::change("$tree", static fn (array $manifest): array => $manifest + $extra);
        Project::add("$tree", [
            'ext-locator/companion' => Process::ROOT . '/companion',
            'acme/blog' => [['extra' => ['locator' => $blogMappings]], $blog],
        ]);

        return new self($tree);
    }

    /** @param array<string, string> $files */
    public function copy(array $files = []): self
    {
        return new self($this->tree->copy()->write($files));
    }

    public function run(string $script, string ...$arguments): Process
    {
        return $this->php(true, [$script, ...$arguments]);
    }

    public function runWithoutExtension(string $script, string ...$arguments): Process
    {
        return $this->php(false, [$script, ...$arguments]);
    }

    /**
     * Moves the release, makes it read-only, and has FPM serve a page as a user who is not root.
     *
     * The sources get a later time than what was compiled from them, as they may when a release is copied.
     */
    public function deployAndServe(string $script): string
    {
        $probe = '<?php echo posix_geteuid() === 0 || is_writable($_GET["p"]) ? "yes" : "no";';
        $current = new Tree(['probe.php' => $probe]);
        $release = "$current/release";
        rename("$this->tree", $release);
        $templates = ['(', '-name', '*.blade.php', '-o', '-name', '*.twig', ')'];
        Process::run(['find', $release, ...$templates, '-exec', 'touch', '-d', '1 minute', '{}', '+'])->ok();
        Process::run(['chmod', '-R', 'a+rX,a-w', "$current"])->ok();
        try {
            $pool = posix_geteuid() === 0 ? sprintf("user = %d\ngroup = %1\$d", self::NOBODY) : '';
            $fpm = new Fpm(self::INI + ['locator.composer' => 1], pool: $pool);
            TestCase::assertSame('no', $fpm->get("$current/probe.php", ['p' => "$release/var"]), 'FPM can write.');

            return $fpm->get("$release/$script");
        } finally {
            Process::run(['chmod', '-R', 'u+w', "$current"])->ok();
        }
    }

    /** @param list<string> $arguments */
    private function php(bool $hasExtension, array $arguments): Process
    {
        $command = [PHP_BINARY, ...Process::configuration(self::INI, $hasExtension), ...$arguments];

        // A wide terminal keeps each message on one line. On GitHub, the lint commands would choose another format.
        return Process::run(['env', '-u', 'GITHUB_ACTIONS', ...$command], "$this->tree", ['COLUMNS' => '400']);
    }
}
