<?php

declare(strict_types=1);

namespace Locator\Tests;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** The ways to install, each outside the checkout and into a directory of its own. */
final class InstallTest extends TestCase
{
    public function testTheManifestIsAPiePackage(): void
    {
        $manifest = json_decode(file_get_contents(Process::ROOT . '/composer.json'), true);
        self::assertSame(['php-ext', 'locator'], [$manifest['type'], $manifest['php-ext']['extension-name']]);
        self::assertFileExists(Process::ROOT . '/' . $manifest['php-ext']['build-path'] . '/config.m4');
        self::assertSame(0, Process::composer(Process::ROOT . '/companion', 'validate', '--strict')->status);
    }

    public function testTheArchiveInstallsRunsTheRealApplicationAndUninstalls(): void
    {
        $work = new Tree();
        $archive = trim(Process::run([Process::ROOT . '/tools/dist', Process::setting('LOCATOR_SO'), "$work/dist"])->ok());
        self::assertMatchesRegularExpression('~/php_locator-\d+\.\d+\.\d+_php8\.\d-(x86_64|arm64)-linux-(glibc|musl)-nts\.zip$~', $archive);
        Process::run(['unzip', '-q', $archive], $work->path)->ok();

        $install = fn (string $argument) => Process::run([Process::ROOT . '/tools/install', $argument], $work->path, ['DESTDIR' => "$work/root"]);
        $installed = fn () => array_filter(explode("\n", Process::run(['find', "$work/root", '-type', 'f'])->out));
        self::assertSame([1, []], [$install('LICENSE')->status, $installed()]);
        $install('locator.so')->ok();
        self::assertStringStartsWith("extension=locator\n", file_get_contents(current(preg_grep('~locator\.ini$~', $installed()))));
        self::assertRunsTheRealApplication("$work/root");
        $install('--undo')->ok();
        self::assertSame([], $installed());
    }

    public function testACloneBuildsWithPhpizeAndRunsTheRealApplication(): void
    {
        // A repository of the files as they are now, committed or not.
        $work = new Tree();
        $git = fn (string ...$words) => Process::run(['git', "--git-dir=$work/origin.git", '--work-tree=.', ...$words], Process::ROOT)->ok();
        Process::run(['git', 'init', '-q', '--bare', "$work/origin.git"])->ok();
        $git('add', '-A');
        $git('-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Snapshot');
        Process::run(['git', 'clone', '-q', "file://$work/origin.git", "$work/clone"])->ok();

        // A php-config that leaves a trace when cargo's build scripts, which alone have OUT_DIR, call it.
        $real = exec('command -v ' . escapeshellarg(Process::setting('PHP_CONFIG')));
        $work->write(['php-config' => "#!/bin/sh\n[ -z \"\$OUT_DIR\" ] || touch $work/was-used\nexec $real \"\$@\"\n", 'empty/' => '']);
        chmod("$work/php-config", 0755);
        $run = fn (string $command) => Process::run(['env', '-u', 'PHP_CONFIG', 'sh', '-c', $command], "$work/clone/ext");
        $configure = "./configure --with-php-config=$work/php-config";

        $run(str_replace('php-config', 'phpize', $real))->ok();
        self::assertStringContainsString('cargo was not found', $run("CARGO=$work/none $configure")->err);
        self::assertStringContainsString('libclang was not found', $run("LIBCLANG_PATH=$work/empty $configure")->err);
        $run("$configure && make && make install INSTALL_ROOT=$work/root")->ok();
        self::assertFileExists("$work/was-used");
        self::assertSame('', $run('git status --short')->ok());
        self::assertRunsTheRealApplication("$work/root");
    }

    private static function assertRunsTheRealApplication(string $root): void
    {
        $library = $root . PHP_EXTENSION_DIR . '/locator.so';
        $stats = new Tree(['stats.php' => '<?php echo Locator\Autoloader::fromComposer('
            . 'current(Composer\Autoload\ClassLoader::getRegisteredLoaders()))->getStats()["loaded"];']);
        $ini = ['extension' => $library, 'locator.composer' => 1, 'auto_append_file' => "$stats/stats.php"];
        foreach (['Symfony', 'Laravel'] as $framework) {
            $page = RealApp::in('inst') . '/public/' . strtolower($framework) . '.php';
            $output = Process::php(['-c', Process::setting('LOCATOR_BARE_INI'), $page], $ini)->ok();
            self::assertMatchesRegularExpression("~^<h1>Hello $framework</h1>\n\d\d+$~", $output);
        }
    }
}
