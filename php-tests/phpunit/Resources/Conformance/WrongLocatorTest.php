<?php

declare(strict_types=1);

namespace Locator\Tests\Resources\Conformance;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The conformance case fails locators that are wrong on purpose. */
final class WrongLocatorTest extends TestCase
{
    public function testEachFaultFailsTheTestThatIsAboutIt(): void
    {
        $faults = [
            'testIllegalUrisAreRefused' => '$uri = str_replace("/./", "/", $uri);',
            'testTheResourceIsTheFirstVariant' => 'if ($all) { return array_reverse($real->findResourceVariants($uri)); }',
            'testVariantsStayTheSameWhenAFileAppears' => '$real->clearCache();',
            'testVariantsAreAbsolutePathsThatExist' => 'if ($all) { return array_column($real->explain($uri), "path"); }',
            'testAFileUriIsThePathItself' => '$uri = str_replace("file:", "none:", $uri);',
            'testAMissingResourceHasNoVariants' => 'if (!$all && !$real->hasResource($uri)) { return null; }',
        ];
        foreach ($faults as $test => $fault) {
            $tree = new Tree(['FaultTest.php' => <<<PHP
                <?php
                use Psr\ResourceLocation\ResourceLocatorInterface;
                class FaultTest extends Locator\Companion\Test\ResourceLocatorTestCase {
                    protected function createLocator(array \$mappings): ResourceLocatorInterface {
                        return new class (Locator\Tests\Resources\Conformance\ResourceLocatorTest::map(\$mappings)) implements ResourceLocatorInterface {
                            public function __construct(private \$real) {}
                            public function findResource(\$uri) { return \$this->ask(\$this->real, \$uri, false); }
                            public function findResourceVariants(\$uri) { return \$this->ask(\$this->real, \$uri, true); }
                            private function ask(\$real, \$uri, \$all) {
                                $fault
                                return \$all ? \$real->findResourceVariants(\$uri) : \$real->findResource(\$uri);
                            }
                        };
                    }
                }
                PHP]);
            $bootstrap = Process::ROOT . '/php-tests/support/autoload.php';
            $run = Process::php([realpath($_SERVER['SCRIPT_FILENAME']), '--bootstrap', $bootstrap, 'FaultTest.php'], [], $tree->path);
            self::assertSame(1, $run->status, $run->out);
            self::assertStringContainsString("FaultTest::$test", $run->out);
        }
    }
}
