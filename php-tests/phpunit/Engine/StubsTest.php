<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use ReflectionExtension;

/** The stubs say what Reflection says. */
final class StubsTest extends TestCase
{
    public function testTheStubsEqualTheExtension(): void
    {
        $describe = <<<'PHP'
            $lines = [];
            foreach (preg_grep('~^(Locator|Psr)\\\\~i', [...get_declared_classes(), ...get_declared_interfaces()]) as $name) {
                $class = new ReflectionClass($name);
                $interfaces = $class->getInterfaceNames();
                sort($interfaces);
                $lines[] = json_encode([strtolower($name), $class->name, $class->getModifiers() & ReflectionClass::IS_FINAL,
                    $class->isInterface(), get_parent_class($name), $interfaces, $class->getConstants()]);
                foreach ($class->getMethods() as $method) {
                    $lines[] = "$class->name::$method->name {$method->getModifiers()}: {$method->getReturnType()} " . implode(', ', array_map(
                        fn ($p) => json_encode([$p->name, "{$p->getType()}", $p->isVariadic(), $p->isDefaultValueAvailable() ? [$p->getDefaultValue()] : []]),
                        $method->getParameters(),
                    ));
                }
            }
            $lines = array_unique($lines);
            sort($lines);
            echo implode("\n", $lines);
            PHP;
        $stubs = var_export(Process::ROOT . '/stubs/locator.php', true);
        $real = Process::php(['-r', $describe])->ok();
        self::assertStringContainsString('Locator\Autoloader::addPsr4', $real);
        self::assertSame($real, Process::php(['-c', Process::setting('LOCATOR_BARE_INI'), '-r', "require $stubs; $describe"])->ok());
        self::assertSame([], (new ReflectionExtension('locator'))->getFunctions());
    }
}
