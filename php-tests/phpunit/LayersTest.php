<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\RustImports;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The Rust source's layers run one way. */
final class LayersTest extends TestCase
{
    public function testNoFilesImportEachOtherInACircle(): void
    {
        self::assertSame([], (new RustImports(Process::ROOT . '/src'))->circles());
    }

    public function testNoLayerKnowsOneAboveIt(): void
    {
        $layer = fn (string $file) => (int) str_starts_with($file, 'php/') + (int) preg_match('~^php/(?!engine/)~', $file);
        $imports = (new RustImports(Process::ROOT . '/src'))->imports;
        self::assertContains('load/finder.rs', $imports['php/loader.rs']);
        foreach ($imports as $file => $others) {
            self::assertSame([], array_filter($others, fn (string $other) => $layer($other) > $layer($file)), $file);
        }
    }

    public function testACircleIsFoundThroughAReExport(): void
    {
        $tree = new Tree([
            'lib.rs' => 'mod a; mod c;',
            'a/mod.rs' => 'mod b; pub use b::{B, Other};',
            'a/b.rs' => 'use crate::{c::{self, C}};',
            'c.rs' => 'fn f() { super::a::B::new(); }',
        ]);
        self::assertSame(['a/b.rs > c.rs > a/b.rs'], (new RustImports($tree->path))->circles());
    }
}
