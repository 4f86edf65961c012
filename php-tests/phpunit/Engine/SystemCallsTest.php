<?php

declare(strict_types=1);

namespace Locator\Tests\Engine;

use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\SystemCalls;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** With its default settings the stand-in is never dearer than Composer, whatever the traffic. */
final class SystemCallsTest extends TestCase
{
    public function testARequestMakesAtMostFiveMoreThanComposer(): void
    {
        $pages = array_map(fn (string $mode) => RealApp::in($mode) . '/public/laravel.php', ['installed' => 'inst', '-o' => 'opti', '-a' => 'auth']);
        $setups = [];
        foreach ($pages + ['linked packages' => self::linkedPackages()] as $name => $page) {
            $setups["Composer $name"] = [$page, ['opcache.validate_timestamps' => 0], false];
            $setups[$name] = [$page, ['opcache.validate_timestamps' => 0, 'locator.composer' => 1], true];
        }
        $counts = SystemCalls::of($setups);
        foreach ($counts as $traffic => $calls) {
            foreach (preg_grep('~^Composer~', array_keys($calls), PREG_GREP_INVERT) as $name) {
                self::assertLessThanOrEqual($calls["Composer $name"] + 5, $calls[$name], "$name, $traffic: " . json_encode($counts));
            }
        }
        self::assertLessThan($counts['back to back']['Composer installed'] - 200, $counts['back to back']['installed']);
    }

    /** Twenty packages as a path repository installs them. */
    private static function linkedPackages(): string
    {
        [$files, $prefixes] = [['index.php' => '<?php require "vendor/autoload.php";'], []];
        foreach (range(1, 20) as $n) {
            $files += ["packages/$n/src/A.php" => Tree::declare("P$n\\A"), "vendor/acme/$n" => "-> ../../packages/$n"];
            $files['index.php'] .= " new P$n\\A();";
            $prefixes["P$n\\"] = "vendor/acme/$n/src";
        }

        return Project::install(['autoload' => ['psr-4' => $prefixes]], $files) . '/index.php';
    }
}
