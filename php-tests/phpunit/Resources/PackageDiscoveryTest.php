<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\PackageConfigException;
use Locator\PackageMap;
use Locator\ResourceLocator;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Server;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Psr\ResourceLocation\IllegalUriException;
use Psr\ResourceLocation\NoSuchResourceException;

/** Where a package map comes from, and how a locator serves it. */
final class PackageDiscoveryTest extends TestCase
{
    public function testABrokenFileThatWasOnlyDiscoveredFailsOnlyPackageLookups(): void
    {
        $tree = new Tree(['.packages' => "vim\ngit\n", 'app/views/a' => '', 'app/index.php' => '<?php
            $l = (new Locator\ResourceLocator())->addPath("view", "/", __DIR__ . "/views");
            echo json_encode([array_keys($l->getMappings()), $l->mirror(__DIR__ . "/m")->findResource("view:/a") === __DIR__ . "/views/a"]);
            echo implode($l->addAlias("lib", "/", "package:a/")->findUris(__DIR__ . "/views/a"));
            $l->findResource("package:a/b");']);
        $run = Process::php(["$tree/app/index.php"]);
        self::assertStringStartsWith('[["view"],true]view:/a', $run->out);
        self::assertContainsAll(['PackageConfigException', "$tree/.packages, line 1"], $run->out . $run->err);
        self::assertStringNotContainsString('view', strtok(Process::php(["$tree/app/index.php"], ['locator.packages' => "$tree/.packages"])->out, ':'));
    }

    public function testTheFourStepsInOrder(): void
    {
        $tree = new Tree(['.packages' => 'p:top', 'a/packages/' => '', 'a/b/.packages' => 'p:next', 'a/b/packages/' => '']);
        $found = fn () => PackageMap::discover("$tree/a/b/main.php")?->resolve('package:p/x');
        self::assertSame("file://$tree/a/b/next/x", $found());
        unlink("$tree/a/b/.packages");
        self::assertSame("file://$tree/a/b/packages/p/x", $found());
        rmdir("$tree/a/b/packages");
        self::assertSame("file://$tree/top/x", $found());
        $hidden = Process::php(['-r', "var_export(Locator\\PackageMap::discover('$tree/a/b/main.php'));"], ['open_basedir' => "$tree/a"]);
        self::assertSame('NULL', $hidden->ok() . $hidden->err);
        unlink("$tree/.packages");
        self::assertNull($found());
    }

    public function testAnHttpEntryPoint(): void
    {
        $tree = new Tree(['router.php' => <<<'PHP'
            <?php
            file_put_contents(__DIR__ . '/asked', $_SERVER['REQUEST_URI'] . "\n", FILE_APPEND);
            match (dirname($_SERVER['REQUEST_URI'])) {
                '/smarty', '/' => print("p:../lib\n"),
                '/broken' => http_response_code(500),
                '/cut' => [header('Content-Length: 99'), print("p:lib\n")],
                '/slow' => [print("p:lib\n"), flush(), sleep(3)],
                default => http_response_code(404),
            };
            PHP]);
        $address = Server::loopback();
        $server = new Server([PHP_BINARY, '-S', $address, "$tree/router.php"], "tcp://$address");
        $resolve = fn (string $entry) => PackageMap::discover("http://$address/$entry")->resolve('package:p/x');
        self::assertSame("http://$address/lib/x", $resolve('smarty/main.dart'));
        self::assertSame("http://$address/app/packages/p/x", $resolve('app/main.dart?v=1'));

        $code = "try { Locator\\PackageMap::discover('http://$address/slow/m'); } catch (Exception \$e) { echo \$e->getMessage(); }";
        self::assertStringContainsString('allow_url_fopen', Process::php(['-r', $code], ['allow_url_fopen' => 0])->ok());
        self::assertSame("/smarty/.packages\n/app/.packages\n", file_get_contents("$tree/asked"));
        self::assertThrows(PackageConfigException::class, '500', fn () => $resolve('broken/m'));
        self::assertThrows(PackageConfigException::class, 'ended early', fn () => $resolve('cut/m'));
        self::assertStringContainsString('timed out', Process::php(['-r', $code], ['default_socket_timeout' => 1])->ok());
        unset($server);
        self::assertThrows(PackageConfigException::class, 'refused', fn () => $resolve('smarty/m'));
    }

    public function testALocatorTakesItsMapFromTheFirstSourceThatIsSet(): void
    {
        $tree = new Tree([
            'set/x' => '', 'listed/x' => '', 'root/p/x' => '', 'found/x' => '', 'list' => 'p:listed', '.packages' => 'p:found',
            'bin/main.php' => <<<'PHP'
                <?php
                $locator = new Locator\ResourceLocator();
                isset($argv[1]) && $locator->setPackages(new Locator\PackageMap(['p' => $argv[1]]));
                try {
                    echo $locator->findResource('package:p/x');
                } catch (Locator\PackageConfigException $e) {
                    echo $e->getMessage();
                }
                PHP,
        ]);
        [$file, $root] = [['locator.packages' => "$tree/list"], ['locator.package_root' => "$tree/root"]];
        $run = fn (array $ini, string ...$arguments) => Process::php(['main.php', ...$arguments], $ini, "$tree/bin")->ok();
        self::assertSame("$tree/set/x", $run($file + $root, "$tree/set"));
        self::assertSame(["$tree/listed/x", "$tree/root/p/x", "$tree/found/x"], [$run($file), $run($root), $run([])]);
        self::assertContainsAll(['locator.packages', 'locator.package_root'], $run($file + $root));
    }

    public function testInALocatorOnlyLocalLocationsHaveVariants(): void
    {
        $tree = new Tree(['lib/x' => '', '.packages' => "p:lib\nweb:http://example.com/\nagain:package:p/"]);
        $locator = (new ResourceLocator())->setPackages(PackageMap::fromFile("$tree/.packages"));
        self::assertSame(['package:p/x' => "$tree/lib/x"], $locator->glob('package:*/*'));
        self::assertSame([[], []], array_map($locator->findResourceVariants(...), ['package:web/x', 'package:again/x']));
        self::assertThrows(NoSuchResourceException::class, 'not local', fn () => $locator->findResource('package:web/x'));
        self::assertThrows(NoSuchResourceException::class, "$tree/.packages", fn () => $locator->findResource('package:other/x'));
        self::assertThrows(IllegalUriException::class, 'dot segment', fn () => $locator->findResource('package:web/../p/x'));
        self::assertThrows(IllegalUriException::class, 'a path after it', fn () => $locator->findResource('package:p'));
    }

    public function testTheFileIsReadOnFirstUseAndOnceWhileUnchanged(): void
    {
        $tree = new Tree(['a/x' => '', 'b/x' => '', '.packages' => 'p:a']);
        $start = "ini_set('locator.packages', '$tree/.packages'); \$find = fn (\$uri) => (new Locator\\ResourceLocator())->hasResource(\$uri);";
        self::assertSame([], self::callsOf("$start mark(); \$find('view:/x'); mark();", $tree->path));
        // Long enough for any file system's clock to tell a later change from this one.
        $calls = self::callsOf("$start usleep(50000); mark(); \$find('package:p/x'); \$find('package:p/x'); mark();", $tree->path);
        self::assertCount(1, preg_grep('~^open~', $calls));
        foreach (['a', 'b', 'a', 'b'] as $directory) {
            $tree->write(['.packages' => "p:$directory"]);
            self::assertSame(['p' => "file://$tree/$directory/"], PackageMap::fromFile("$tree/.packages")->toArray());
        }
    }
}
