<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** Names that are not plain text, in each command and format. */
final class OddNamesTest extends TestCase
{
    private const NAMES = ["a\n::warning::b", '::error::c', ' ::error::d', 'e##[error]', "f\e[31m", "g\u{9B}31m", "h\xE9", "h\xE8", "i\tj", "k\u{202E}"];

    public function testNoOutputCanSteerATerminalOrALog(): void
    {
        $app = self::project();
        rename(self::project()->write(["src/h\xE9.php" => Tree::declare("C\xE9", 'other')])->path, $other = new Tree() . "/\n::error::\e\xE9");
        $commands = [
            ['ls', 'view:/'], ['glob', 'view:/*'], ['find', 'view:/h%E9.php'], ['find', 'view:/f%1B%5B31m.php', '--all'], ['find', "view:/\e\xE9"],
            ['explain', 'view:/e%23%23%5Berror%5D.php'], ['explain', 'C0'], ['explain', "C\xE9"], ['check', '--classes'], ['mirror', new Tree() . "/\e\xE9"],
            ['doctor'], ['conflicts', '.', $other], ['preload', '--from=recordings'], ['packages', "--output=\e\xE9"], ["--\e\n::error::x"], ["\e\xE9"],
        ];
        foreach ($commands as $command) {
            foreach (in_array($command[0], ['check', 'conflicts']) ? ['text', 'json', 'github'] : ['text', 'json'] as $format) {
                $run = Process::locator("$app", ...$command, ...["--format=$format"]);
                $output = preg_replace('~^::error file=~m', '', $run->out, $format === 'github' ? -1 : 0) . $run->remarks();
                self::assertNotSame('', $output, $run->command);
                self::assertSame(0, preg_match('~[^\P{Cc}\n\t]|\x{202E}|^\s*::|##\[~mu', $output), "$run->command\n$output");
            }
        }
    }

    public function testNoNameIsLost(): void
    {
        $app = self::project();
        $files = array_map(fn (string $name) => "$name.php", self::NAMES);
        [$text, $json] = [Process::locator("$app", 'ls', 'view:/'), Process::locator("$app", 'ls', 'view:/', '--format=json')];
        self::assertSame(3, preg_match_all('~^Left out .*/src/(.*): no URI can have that name~m', $text->err, $leftOut));
        foreach ([preg_replace('~\t.*~', '', explode("\n", rtrim($text->ok()))), array_keys($json->json())] as $listed) {
            self::assertEqualsCanonicalizing($files, array_map('stripcslashes', [...$listed, ...$leftOut[1]]));
        }
        self::assertSame("$app/src/h\xE9.php\0", Process::locator("$app", 'find', 'view:/h%E9.php', '--null')->ok());

        $map = Process::locator("$app", 'check', '--classes', '--format=json')->json()['classMap'];
        self::assertSame(['src/h\xE9.php', 'src/h\xE8.php'], [$map['C\xE9'], $map['C\xE8']]);

        $app->write(['preload.php' => Process::locator("$app", 'preload', '--from=recordings')->ok()]);
        $ini = ['opcache.enable_cli' => 1, 'opcache.preload' => "$app/preload.php", 'opcache.preload_user' => exec('id -un')];
        // Composer itself spoils the entry that has a line break.
        self::assertSame('9', Process::php(['-r', 'echo count(opcache_get_status()["preload_statistics"]["classes"]);'], $ini)->ok());
    }

    private static function project(): Tree
    {
        $files = ['index.php' => '<?php array_map("class_exists", preg_grep("~^C.$~", array_keys((require "vendor/autoload.php")->getClassMap())));'];
        foreach (self::NAMES as $index => $name) {
            $files["src/$name.php"] = Tree::declare('C' . ($name[0] === 'h' ? $name[1] : $index));
            $files["lib/$name.php"] = $files["lib/$name/A.php"] = '<?php class Misplaced {}';
        }
        $manifest = ['autoload' => ['classmap' => ['src'], 'psr-4' => ['App\\' => 'lib']], 'extra' => ['locator' => ['view:/' => 'src']]];
        $app = Project::install($manifest, $files + ['::error::top.php' => '<?php class Top {}']);
        Project::change("$app", fn (array $manifest) => array_merge_recursive($manifest, ['autoload' => ['classmap' => ['::error::top.php', "\e"], 'psr-0' => ["\n::error::" => 3]]]));
        Process::php(['index.php'], ['locator.record_dir' => "$app/recordings"], "$app")->ok();

        return $app;
    }
}
