<?php

declare(strict_types=1);

namespace Locator\Tests\Manual;

use Locator\Tests\Support\CImports;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\RustImports;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The source's layers run one way. */
final class LayersTest extends TestCase
{
    /** From the lowest to the highest. */
    private const FOLDERS = ['support', 'syntax', 'autoload', 'resource', 'composer', 'tool', 'php'];

    public function testNoFilesImportEachOtherInACircle(): void
    {
        self::assertSame([], (new RustImports(Process::ROOT . '/src'))->circles());
    }

    public function testNoCFilesUseEachOtherInACircle(): void
    {
        $shim = new CImports(Process::ROOT . '/src/php/engine');
        self::assertContains('streams/access.c', $shim->imports['streams/wrapper.c']);
        self::assertSame([], $shim->circles());
    }

    public function testACircleInCIsFoundThroughAVariableAndAnInlineFunction(): void
    {
        $tree = new Tree([
            'a.c' => "int locator_count;\nlocator_reply locator_a(void)\n{\n    locator_b();\n}",
            'b.c' => "void locator_b(void)\n{\n    locator_inline();\n}",
            'c.c' => "locator_reply locator_c(void)\n{\n    /* locator_a() */\n}",
            'all.h' => "static inline int locator_inline(void)\n{\n    return locator_count;\n}",
        ]);
        self::assertSame(['a.c' => ['b.c'], 'b.c' => ['a.c'], 'c.c' => []], (new CImports($tree->path))->imports);
        self::assertSame(['a.c > b.c > a.c'], (new CImports($tree->path))->circles());
    }

    public function testEachTypeNameHasOneMeaning(): void
    {
        $declarations = Process::run(['grep', '-rhoP', '--include=*.rs', '--exclude=*tests.rs', '^(pub(\(.*?\))? )?(struct|enum|trait|type) \K\w+', 'src'], Process::ROOT);
        $counts = array_count_values(explode("\n", $declarations->ok()));
        self::assertSame(1, $counts['Resolver']);
        self::assertSame([], array_filter($counts, fn (int $count) => $count > 1));
    }

    public function testNoFoldersImportEachOtherInACircle(): void
    {
        self::assertSame([], (new RustImports(Process::ROOT . '/src'))->circlesOfFolders());
    }

    public function testTheSourceIsSevenFoldersOfWhichEachUsesOnlyThoseBelowIt(): void
    {
        self::assertEqualsCanonicalizing([...self::FOLDERS, 'lib.rs'], array_map('basename', glob(Process::ROOT . '/src/*')));
        // The engine lies below the rest of the bindings. The crate's root has only the version.
        $layers = ['lib.rs', ...preg_replace(['~^php$~', '~(?<!/)$~'], ['php/engine/', '/'], self::FOLDERS), 'php/'];
        $layer = fn (string $file) => array_key_first(array_filter($layers, fn (string $start) => str_starts_with($file, $start)));
        $imports = (new RustImports(Process::ROOT . '/src'))->imports;
        self::assertContains('autoload/resolver.rs', $imports['php/loader.rs']);
        $upwards = array_map(fn (string $file) => array_filter($imports[$file], fn (string $other) => $layer($other) > $layer($file)), array_combine($files = array_keys($imports), $files));
        self::assertSame([], array_filter($upwards));
    }

    public function testOnlyTheCommandsClassImportsTheCommand(): void
    {
        $imports = (new RustImports(Process::ROOT . '/src'))->imports;
        $importers = array_keys(array_filter($imports, fn (array $others) => preg_grep('~^tool/~', $others) !== []));
        self::assertSame(['php/classes/command.rs'], array_values(preg_grep('~^(tool/|lib\.rs)~', $importers, PREG_GREP_INVERT)));
    }

    public function testACircleOfFoldersIsFoundWhereTheirFilesHaveNone(): void
    {
        $imports = new RustImports((new Tree([
            'lib.rs' => 'mod top;',
            'top/mod.rs' => 'mod a; mod c;',
            'top/a/mod.rs' => 'pub mod high; pub mod low;',
            'top/a/high.rs' => 'use crate::top::c::C;',
            'top/a/low.rs' => '',
            'top/c.rs' => 'use super::a::low::Low;',
        ]))->path);
        self::assertSame([[], ['top/a/ > top/c.rs > top/a/']], [$imports->circles(), $imports->circlesOfFolders()]);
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
