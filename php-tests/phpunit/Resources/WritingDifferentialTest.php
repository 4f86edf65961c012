<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** A writable scheme against a plain directory, under random operations. `LOCATOR_SEEDS=500` tries more of them. */
final class WritingDifferentialTest extends TestCase
{
    /** The classes are loaded first, as the other user may not be able to read the checkout. */
    private const SCRIPT = <<<'PHP'
        <?php
        namespace Locator\Tests\Support;
        [, $autoload, $seeds, $hasLower, $leavesRoot] = $argv;
        require $autoload;
        if (PHP_ZTS) {
            // A thread-safe PHP makes the directory at the target of a dangling link. The system refuses, and so do we.
            function mkdir($path, ...$more) { return $path[0] === '/' && is_link(rtrim($path, '/')) ? !trigger_error('No') : \mkdir($path, ...$more); }
        }
        array_map('class_exists', [TwinDirectories::class, FileOperations::class, Tree::class]);
        $leavesRoot && posix_geteuid() === 0 && posix_setgid(65534) && posix_setuid(65534);
        $outcomes = [];
        foreach (range(1, $seeds) as $seed) {
            $twins = new TwinDirectories($seed, (bool) $hasLower);
            $twins->run(150);
            $outcomes += $twins->outcomes;
        }
        echo json_encode([posix_geteuid(), array_keys($outcomes)]);
        PHP;
    private const OPERATIONS = 'put get copy mkdir rmdir rename unlink touch chmod scandir stat kind access file hash iterate owner fgetc line fopen fread fgets fwrite fseek ftruncate flock';

    public static function setUps(): array
    {
        return [
            'one root' => [false, false],
            'one root, and not as root' => [false, true],
            'an overlay' => [true, false],
            'an overlay, and not as root' => [true, true],
        ];
    }

    /** @dataProvider setUps */
    #[DataProvider('setUps')]
    public function testRandomOperationsDoAsInAPlainDirectory(bool $hasLower, bool $leavesRoot): void
    {
        $arguments = [Process::ROOT . '/php-tests/support/autoload.php', getenv('LOCATOR_SEEDS') ?: '60', (string) (int) $hasLower, (string) (int) $leavesRoot];
        $run = Process::php([new Tree(['run.php' => self::SCRIPT]) . '/run.php', ...$arguments], ['display_errors' => 1], sys_get_temp_dir());
        [$user, $outcomes] = $run->json();
        self::assertFalse($leavesRoot && $user === 0);
        // Each operation has both worked and failed.
        $names = explode(' ', self::OPERATIONS);
        self::assertSame([], array_diff([...preg_replace('~$~', ' done', $names), ...preg_replace('~$~', ' failed', $names), 'link done', 'readdir done', 'fstat done', ...$hasLower ? [] : ['stock failed']], $outcomes));
    }
}
