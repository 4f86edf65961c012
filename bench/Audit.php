<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tree;
use RuntimeException;

/** What a script's warm requests have loaded. It runs apart from the timing, to which it would add a constant. */
final class Audit
{
    private const REPORT = <<<'PHP'
        <?php
        $files = [];
        foreach ([...get_declared_classes(), ...get_declared_interfaces(), ...get_declared_traits()] as $class) {
            $files[$class] = (string) (new ReflectionClass($class))->getFileName();
        }
        $count = fn ($loader) => Locator\Autoloader::fromComposer($loader)->getStats()['bound'];
        $loaders = ini_get('locator.composer') ? Composer\Autoload\ClassLoader::getRegisteredLoaders() : [];
        echo "\naudit:", json_encode([$files, array_sum(array_map($count, $loaders))], JSON_INVALID_UTF8_IGNORE), "\n";
        PHP;

    /** @var array<string, string> Each class of the project, and its file from the project on. */
    public readonly array $classes;
    public readonly int $bound;

    public function __construct(Contender $contender, string $script, ?string $project = null)
    {
        $ini = ['auto_append_file' => new Tree(['audit.php' => self::REPORT]) . '/audit.php'];
        $output = Process::run([...$contender->command('PHP_CGI', $ini), '-q', '-T', '5', $script])->ok();
        preg_match_all('~^audit:(.*)~m', $output, $reports) === 5 || throw new RuntimeException("$script: $output");
        [$files, $this->bound] = json_decode(end($reports[1]), true);
        // Generated classes are named after their project.
        $own = '~^' . preg_quote($project ?? $contender->app(), '~') . '/(?!var/|vendor/composer/)(?![^/]*$)~';
        $isNamed = static fn (string $class): bool => !str_contains($class, "\0");
        $this->classes = preg_filter($own, '', array_filter($files, $isNamed, ARRAY_FILTER_USE_KEY));
    }

    /** Fails unless each of Composer's classes came from the same file, and, without preloading, no other did. */
    public function expectSameAs(self $composers, bool $mayHaveMore = false): void
    {
        $wrong = array_diff_assoc($composers->classes, $this->classes)
            + ($mayHaveMore ? [] : array_diff_assoc($this->classes, $composers->classes));
        $wrong === [] || throw new RuntimeException('Not as with Composer: ' . implode(' ', array_keys($wrong)));
    }

    /** @param list<string> $names */
    public function expect(array $names, bool $exist): void
    {
        $wrong = ($exist ? array_diff(...) : array_intersect(...))($names, array_keys($this->classes));
        $wrong === [] || throw new RuntimeException(($exist ? 'Not loaded: ' : 'Loaded: ') . implode(' ', $wrong));
    }
}
