<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Whatever Composer accepts or writes, the command and fromComposer() read in the same way. */
final class ComposerReadingTest extends TestCase
{
    private const OWN = '"name": "acme/app", "autoload": {"psr-4": {"App\\\\": "src"}}, "extra": {"locator": {"view": "src"}}';

    public static function configurations(): array
    {
        $vendor = fn (string $directory) => '{' . self::OWN . ', "config": {"vendor-dir": ' . json_encode($directory) . '}}';
        $global = '{"config": {"vendor-dir": "from/global"}}';

        return [
            'equal keys' => [['composer.json' => '{"extra": {}, "config": {"vendor-dir": "no"}, ' . self::OWN . ', "config": {}}']],
            'deep nesting and large numbers' => [['composer.json' => '{' . self::OWN . ', "x": ' . str_repeat('[', 300) . str_repeat('9', 99) . str_repeat(']', 300) . '}']],
            'a tilde' => [['composer.json' => $vendor('~/v/')]],
            'a variable' => [['composer.json' => $vendor('$PLACE/v')], ['PLACE' => 'a/b']],
            'a Windows variable' => [['composer.json' => $vendor('%PLACE%/v')], ['PLACE' => '../c']],
            'another setting' => [['composer.json' => $vendor('{$data-dir}/v')]],
            'the environment' => [['composer.json' => $vendor('no')], ['COMPOSER_VENDOR_DIR' => '~/d/e']],
            'COMPOSER_HOME' => [['../h/config.json' => $global], ['COMPOSER_HOME' => '../h']],
            'the old home' => [['../.composer/config.json' => $global]],
            'the XDG home' => [['../.config/composer/config.json' => $global, '../.composer/' => ''], ['XDG_RUNTIME_DIR' => '/none']],
            'another manifest' => [['composer.json' => '{}', 'conf/other.json' => $vendor('deep/er')], ['COMPOSER' => 'conf/other.json']],
        ];
    }

    /** @dataProvider configurations */
    #[DataProvider('configurations')]
    public function testEachSourceOfConfiguration(array $files, array $environment = []): void
    {
        $files += ['composer.json' => '{' . self::OWN . '}', 'src/A.php' => Tree::declare('App\A')];
        $home = new Tree(['p/' => ''] + array_combine(preg_replace('~^~', 'p/', array_keys($files)), $files));
        $environment += ['HOME' => "$home", 'COMPOSER_HOME' => '', 'XDG_CONFIG_HOME' => '', 'XDG_DATA_HOME' => ''];
        Process::with($environment, function () use ($home): void {
            $vendor = trim(Process::composer("$home/p", 'config', 'vendor-dir', '--absolute')->ok());
            foreach (['dump-autoload', 'install'] as $command) {
                Process::composer("$home/p", $command)->ok();
                self::assertReads("$home/p", $vendor);
            }
        });
    }

    public function testAComposerVariableThatIsMeantForSomethingElseHarmsNoApplication(): void
    {
        $app = self::project();
        foreach ([PHP_BINARY, new Tree(['c.json' => '{"name": "other/app"}']) . '/c.json', 'none.json'] as $value) {
            self::assertSame("$app/src/A.php", Process::with(['COMPOSER' => $value], fn () => self::find("$app/deep/vendor", 'view:/acme/app/A.php')));
        }
    }

    public static function generatedForms(): array
    {
        $old = ['~dirname\(__DIR__\)~' => 'dirname(dirname(__FILE__))'];
        $scoped = ['~^<\?php(?!.*namespace)~s' => '<?php declare(strict_types=1); namespace Scoped;', '~\b(dirname\(|true\b|false\b|null\b)~i' => '\\\\$1'];

        return [
            'Composer 2.0' => [['autoload_{psr4,namespaces,classmap}' => $old, 'installed' => ["~'install_path' => .*~" => '']]],
            'Composer 1.10' => [[
                'autoload_{psr4,namespaces,classmap}' => $old, 'installed' => null,
                'ClassLoader' => ['~private \$vendorDir;|\$this->vendorDir = .*~' => '', '~null [=!]== \$this->vendorDir~' => 'true'],
            ]],
            'prefixed' => [['{installed,autoload_psr4,autoload_classmap}' => $scoped, 'autoload_real' => ['~\(true\)~' => '(\true)']]],
            'reformatted' => [['{installed,autoload_static}' => ["~'(/[\w/.]*)'~" => '"$1"', '~\n~' => "\r\n"]]],
            'only what PHP runs' => [['autoload_{psr4,namespaces,classmap}' => null]],
        ];
    }

    /** @dataProvider generatedForms */
    #[DataProvider('generatedForms')]
    public function testEachFormOfTheGeneratedFiles(array $edits): void
    {
        $app = self::project();
        foreach ($edits as $names => $replacements) {
            foreach (glob("$app/deep/vendor/composer/$names.php", GLOB_BRACE) as $file) {
                $replacements === null ? unlink($file) : file_put_contents($file, preg_replace(array_keys($replacements), $replacements, file_get_contents($file), -1, $count));
                self::assertNotSame(0, $count ?? null, $file);
            }
        }
        self::assertReads("$app", "$app/deep/vendor");
        $app->write(['src/B.php' => Tree::declare('App\B')]);
        self::assertStringContainsString('authoritative', Process::locator("$app", 'explain', 'App\B')->out);
    }

    public function testTheListThatComposer1Wrote(): void
    {
        $app = Project::install([], [], ['acme/old' => [['target-dir' => 'Old/Lib'], ['a.txt' => '']]]);
        $packages = json_decode(file_get_contents($file = "$app/vendor/composer/installed.json"), true)['packages'];
        unset($packages[0]['install-path']);
        file_put_contents($file, json_encode($packages));
        self::assertSame("$app/vendor/acme/old/Old/Lib/a.txt", self::find("$app/vendor", 'composer:/acme/old/a.txt'));
    }

    private static function project(): Tree
    {
        $manifest = json_decode('{' . self::OWN . ', "config": {"vendor-dir": "deep/vendor"}}', true);

        return Project::install($manifest, ['src/A.php' => Tree::declare('App\A')], [], '-a');
    }

    private static function assertReads(string $project, string $vendor): void
    {
        self::assertSame("$project/src/A.php", self::find($vendor, 'view:/acme/app/A.php'));
        self::assertSame("$project/src/A.php\n", Process::locator("$project/src", '-d', '..', 'find', 'view:/acme/app/A.php')->ok());
        self::assertSame("$project/src/A.php", Process::locator($project, 'explain', 'App\A', '--format=json')->json()['winner']);
        self::assertStringContainsString('no findings', Process::locator($project, 'check')->ok());
    }

    private static function find(string $vendor, string $uri): string
    {
        return Process::php(['-r', 'echo Locator\ResourceLocator::fromComposer(require "$argv[1]/autoload.php")->findResource($argv[2]);', $vendor, $uri])->ok();
    }
}
