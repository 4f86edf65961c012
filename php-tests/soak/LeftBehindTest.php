<?php

declare(strict_types=1);

namespace Locator\Soak;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** A build with a fault, by which a request does not release its PHP values. */
final class LeftBehindTest extends TestCase
{
    public function testTheNextRequestRefusesThemAndReadsNoFreedMemory(): void
    {
        $app = new Tree(['A.php' => Tree::declare('A'), 'index.php' => <<<'PHP'
            <?php
            require 'Composer/Autoload/ClassLoader.php';
            $loader = new Composer\Autoload\ClassLoader();
            $loader->addClassMap(['A' => __DIR__ . '/A.php']);
            $loader->register();
            echo (int) class_exists('A');
            PHP]);
        $ini = ['extension' => Process::setting('LOCATOR_FAULTY_SO'), 'locator.composer' => 1, 'pcre.jit' => 0];
        $php = [Process::setting('PHP_CGI'), ...Process::configuration($ini, false), '-q', '-T', '3', "$app/index.php"];
        $run = Process::run(['valgrind', '-q', '--error-exitcode=9', ...$php], null, ['USE_ZEND_ALLOC' => '0', 'LOCATOR_LEAVE_BEHIND' => '1']);

        self::assertSame('111', $run->ok());
        self::assertStringContainsString('has outlived its request', $run->err);
    }
}
