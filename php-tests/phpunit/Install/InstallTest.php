<?php

declare(strict_types=1);

namespace Locator\Tests\Install;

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
        // PIE's platform has nothing else.
        self::assertSame([], preg_grep('~^(php|ext-.+|lib-.+)$~', array_keys($manifest['require']), PREG_GREP_INVERT));
        self::assertFileExists(Process::ROOT . '/' . $manifest['php-ext']['build-path'] . '/config.m4');
        self::assertSame(0, Process::composer(Process::ROOT . '/companion', 'validate', '--strict')->status);
    }

    public function testTheArchiveInstallsRunsTheRealApplicationAndUninstalls(): void
    {
        $work = new Tree();
        $archive = trim(Process::run([Process::ROOT . '/tools/dist', Process::setting('LOCATOR_SO'), "$work/dist"])->ok());
        self::assertMatchesRegularExpression('~/php_locator-\d+\.\d+\.\d+_php8\.\d-(x86_64|arm64)-linux-(glibc|musl)-nts\.zip$~', $archive);
        Process::run(['sha256sum', '-c', "$archive.sha256"], "$work/dist")->ok();
        Process::run(['unzip', '-q', $archive], $work->path)->ok();
        self::assertContainsAll(['======== ext-php-rs ', '======== url ', 'Permission is hereby granted'], file_get_contents("$work/NOTICES"));

        // As on a server, which has no php-config.
        $install = fn (string ...$words) => Process::run(['env', '-u', 'PHP_CONFIG', './install', ...$words], $work->path, ['DESTDIR' => "$work/root", 'PHP' => PHP_BINARY]);
        $installed = fn () => array_filter(explode("\n", Process::run(['find', "$work/root", '-type', 'f'])->out));
        self::assertSame([1, []], [$install('LICENSE')->status, $installed()]);
        $own = explode('-', trim($platform = file_get_contents("$work/platform")));
        $others = ['version of PHP' => [0 => 'php7.4'], 'architecture' => [1 => 'sparc'], 'C library' => [3 => 'uclibc'], 'thread safety' => [4 => 'zts']];
        foreach ($others as $what => $other) {
            $work->write(['platform' => implode('-', array_replace($own, $other))]);
            self::assertContainsAll(["The $what", 'is for ' . current($other), trim($platform) . '.zip'], $install()->err);
        }
        $work->write(['platform' => $platform]);
        rename("$work/locator", "$work/aside");
        self::assertStringContainsString('damaged or missing', $install()->err);
        self::assertSame([], $installed());
        rename("$work/aside", "$work/locator");

        $install()->ok();
        self::assertStringStartsWith("extension=locator\n", file_get_contents(current(preg_grep('~locator\.ini$~', $installed()))));
        self::assertRunsTheRealApplication("$work/root");
        self::assertSame('locator ' . phpversion('locator') . "\n", Process::run([current(preg_grep('~/bin/locator$~', $installed())), '--version'])->ok());
        $install('--undo')->ok();
        self::assertSame([], $installed());
    }

    /** tools/matrix/packages installs, upgrades and removes it, which takes root. */
    public function testAllIsReadableUnderAStrictUmaskAndHelpIsNoLibrary(): void
    {
        [$root, $install] = [new Tree(), Process::ROOT . '/tools/install'];
        Process::run(['sh', '-c', 'umask 077; exec "$@"', 'sh', $install, Process::setting('LOCATOR_SO')], null, ['DESTDIR' => "$root"])->ok();
        self::assertStringContainsString('locator.ini', Process::run(['find', "$root"])->ok());
        self::assertSame('', Process::run(['find', "$root", '-mindepth', '1', '!', '-perm', '-o=r'])->ok());
        self::assertStringContainsString('install --undo', Process::run([$install, '--help'])->ok());
    }

    public function testUndoLeavesTheFilesOfTheDebianPackageAlone(): void
    {
        $tools = new Tree(['dpkg-query' => "#!/bin/sh\n[ \$1 = -S ] || exec /usr/bin/dpkg-query \"\$@\"\necho 'php-locator: /a'", 'rm' => "#!/bin/sh\necho deleted", 'sudo' => "#!/bin/sh\necho deleted"]);
        Process::run(['chmod', '-R', '+x', "$tools"])->ok();
        $run = Process::run([Process::ROOT . '/tools/install', '--undo'], null, ['PATH' => "$tools:" . getenv('PATH')]);
        self::assertSame([1, '', true], [$run->status, $run->out, str_contains($run->err, 'apt remove php-locator')]);
    }

    public function testTheDebianPackageFollowsTheConventionsAndRunsTheRealApplication(): void
    {
        [$work, $php] = [new Tree(), PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION];
        $package = trim(Process::run([Process::ROOT . '/tools/deb', Process::setting('LOCATOR_SO'), "$work/dist"])->ok());
        self::assertContainsAll(["Package: php$php-locator", 'phpapi-' . basename(PHP_EXTENSION_DIR), 'libc6 (>= '], Process::run(['dpkg-deb', '--field', $package])->ok());
        Process::run(['dpkg-deb', '--raw-extract', $package, "$work/root"])->ok();
        self::assertStringEqualsFile("$work/root/DEBIAN/conffiles", "/etc/php/$php/mods-available/locator.ini\n");
        self::assertStringStartsWith("; priority=20\nextension=locator\n", file_get_contents("$work/root/etc/php/$php/mods-available/locator.ini"));
        self::assertRunsTheRealApplication("$work/root");
    }

    /** As in the official images, apt knows of no installed PHP, and a pin forbids one. It only simulates. */
    public function testTheDockerfilesBuildWhereAptMayInstallNoPackageOfPhps(): void
    {
        $work = new Tree([
            'status' => preg_replace('~^Package: php.*\n(.+\n)*\n?~m', '', file_get_contents('/var/lib/dpkg/status')),
            'pin' => "Package: php*\nPin: release *\nPin-Priority: -1\n",
        ]);
        $work->write([
            // Debian's php-config asks it too, and must get the truth.
            'bin/dpkg-query' => "#!/bin/sh\ncase \$* in *Status-Status*) set -- --admindir=$work \"\$@\"; esac\nexec /usr/bin/dpkg-query \"\$@\"\n",
            // The extension is built already, and another PATH would make cargo build it again.
            'bin/cargo' => "#!/bin/sh\n",
            'bin/apt-get' => "#!/bin/sh\n[ \$1 = update ] || exec /usr/bin/apt-get -s -o Dir::State::status=$work/status -o Dir::Etc::preferences=$work/pin -o Dir::Cache::pkgcache= \"\$@\"\n",
            'bin/sudo' => "#!/bin/sh\nexec \"\$@\"\n",
        ]);
        array_map(fn (string $file) => chmod($file, 0755), glob("$work/bin/*"));
        $run = fn (string $command) => Process::run(['sh', '-c', $command], Process::ROOT, ['PATH' => "$work/bin:" . getenv('PATH')]);
        self::assertMatchesRegularExpression('~^E: .*php-(cli|dev)~m', $run('make build-deps PHP_CONFIG=none')->err);
        foreach (['debian', 'alpine'] as $base) {
            self::assertSame(1, preg_match('~^RUN (make .*)~m', file_get_contents(Process::ROOT . "/docker/$base.Dockerfile"), $match));
            $run(str_replace(['/out', 'target/release/liblocator.so'], ["$work/$base", Process::setting('LOCATOR_SO')], $match[1]))->ok();
            self::assertRunsTheRealApplication("$work/$base");
        }
    }

    public function testACloneBuildsWithPhpizeAndRunsTheRealApplication(): void
    {
        $work = self::withClone();
        // The dependencies are compiled already, and this build is for a test too.
        $work->write(['.cargo/config.toml' => file_get_contents(Process::ROOT . '/.cargo/quick.toml'), 'clone/ext/target/release/' => '']);
        $compiled = array_map(fn (string $name) => dirname(Process::setting('LOCATOR_SO')) . "/$name", ['.fingerprint', 'build', 'deps']);
        Process::run(['cp', '-a', ...$compiled, "$work/clone/ext/target/release"])->ok();

        // A php-config that leaves a trace when cargo's build scripts, which alone have OUT_DIR, call it.
        $real = exec('command -v ' . escapeshellarg(Process::setting('PHP_CONFIG')));
        $work->write(['php-config' => "#!/bin/sh\n[ -z \"\$OUT_DIR\" ] || touch $work/was-used\nexec $real \"\$@\"\n", 'empty/' => '']);
        chmod("$work/php-config", 0755);
        $run = fn (string $command) => Process::run(['env', '-u', 'PHP_CONFIG', 'sh', '-c', $command], "$work/clone/ext");
        $configure = "./configure --with-php-config=$work/php-config";

        $run(str_replace('php-config', 'phpize', $real))->ok();
        self::assertStringContainsString('cargo was not found', $run("CARGO=$work/none $configure")->err);
        $work->write(['old-cargo' => "#!/bin/sh\necho 'cargo 1.65.0'\n"]);
        self::assertStringContainsString('Rust 1.65.0 is too old', $run("chmod +x $work/old-cargo; CARGO=$work/old-cargo $configure")->err);
        self::assertStringContainsString('libclang was not found', $run("LIBCLANG_PATH=$work/empty $configure")->err);
        $work->write(['php32' => "#!/bin/sh\necho 4\n", 'php-config32' => "#!/bin/sh\n[ \$1 != --php-binary ] || exec echo $work/php32\nexec $real \"\$@\"\n"]);
        self::assertStringContainsString('needs a 64-bit PHP', $run("chmod +x $work/*32; ./configure --with-php-config=$work/php-config32")->err);
        self::assertStringNotContainsString('shtool:', $run("($configure && make && make install INSTALL_ROOT=$work/root) 2>&1")->ok());
        self::assertFileExists("$work/was-used");
        self::assertSame('', $run('git status --short')->ok());
        self::assertRunsTheRealApplication("$work/root");
    }

    public function testComposerRequiresTheCompanionByEachCommandOfTheManual(): void
    {
        $work = self::withClone();
        $run = fn (string $command) => Process::run(['sh', '-c', $command], "$work/clone")->ok();
        $run('git config user.name test && git config user.email test@example.invalid');
        $run("tools/dist \$LOCATOR_SO $work/dist && tools/companion archive $work/dist && make companion-branch && git init -qb main --bare $work/companion.git");
        $advice = $run('make -s companion-branch');
        self::assertSame("1\n", $run('git rev-list --count companion-release'));
        $run(str_replace('REPOSITORY', "$work/companion.git", strstr($advice, 'git push')));
        $run("cp -r companion $work/checkout && cp LICENSE $work/checkout");
        Tree::remove("$work/clone");

        $urls = ['artifact' => "$work/dist", 'path' => "$work/checkout", 'vcs' => "file://$work/companion.git"];
        $commands = self::installCommands();
        self::assertEqualsCanonicalizing(array_keys($urls), array_keys($commands));
        foreach ($urls as $type => $url) {
            $app = new Tree(['composer.json' => json_encode(['repositories' => [['type' => $type, 'url' => $url], ['packagist' => false]]])]);
            Process::run(['env', '-u', 'PHPRC', '-u', 'PHP_INI_SCAN_DIR', 'sh', '-c', "$commands[$type] -n"], "$app")->ok();
            self::assertSame($type === 'path' ? 'dev-main' : phpversion('locator'), json_decode(file_get_contents("$app/composer.lock"), true)['packages'][0]['version']);
            self::assertSame("$app/vendor/ext-locator/companion/LICENSE\n", Process::run(['vendor/bin/locator', 'find', 'composer:/ext-locator/companion/LICENSE'], "$app")->ok());
            self::assertStringContainsString('winner', Process::locator("$app", 'explain', 'Locator\Companion\Symfony\LocatorBundle')->ok());
        }
    }

    /** @return array<string, string> Each type of repository in the manual's table => its command, with what the manual adds for that type. */
    private static function installCommands(): array
    {
        $section = strstr(file_get_contents(Process::ROOT . '/docs/companion.md'), "\n## ", true);
        preg_match_all('~^\| `(\w+)` \|~m', $section, $types);
        preg_match('~^composer require .*~m', $section, $command);
        preg_match('~for a `(\w+)` repository add `(\S+)` to the name~', $section, $addition);

        return [$addition[1] => $command[0] . $addition[2]] + array_fill_keys($types[1], $command[0]);
    }

    /** A directory with `clone` in it, of the files as they are now, committed or not. */
    private static function withClone(): Tree
    {
        $work = new Tree();
        $git = fn (string ...$words) => Process::run(['git', "--git-dir=$work/origin.git", '--work-tree=.', ...$words], Process::ROOT)->ok();
        Process::run(['git', 'init', '-q', '--bare', "$work/origin.git"])->ok();
        $git('add', '-A');
        $git('-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Snapshot');
        Process::run(['git', 'clone', '-q', "file://$work/origin.git", "$work/clone"])->ok();

        return $work;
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
