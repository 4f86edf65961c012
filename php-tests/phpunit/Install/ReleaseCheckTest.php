<?php

declare(strict_types=1);

namespace Locator\Tests\Install;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** tools/release-check, in a repository whose steps only write down that they ran. */
final class ReleaseCheckTest extends TestCase
{
    private const STEPS = ['test-rust', 'test-phpunit', 'lint', 'test-memory', 'trixie', 'sid-8.5', 'sid-8.6', 'arm64', 'soak-workers', 'fuzz-uri', 'bench-counts'];
    /** `>` stands for a tab. */
    private const MAKEFILE = <<<'MAKE'
        .PHONY: fuzz
        test: test-deps test-rust \
        >test-phpunit lint
        test-more: test-deps test-memory
        soak: test-deps test-memory soak-workers
        test-deps build:
        test-rust test-phpunit test-new test-memory lint soak-workers bench-counts:
        >@tools/step $@$(ONLY)
        fuzz:
        >@tools/step fuzz-$(ONLY)
        test-matrix: test-deps build
        >tools/matrix/trixie
        >tools/matrix/sid
        >tools/matrix/arm64
        release-check:
        >@tools/release-check

        MAKE;
    /** A test makes a step do more with a script in target/also. */
    private const STEP = <<<'SH'
        #!/bin/sh
        echo "+$1" >>target/trace
        echo "output of $1"
        [ ! -f "target/also/$1" ] || . "target/also/$1"
        echo "-$1" >>target/trace
        SH;

    private Tree $tree;

    protected function setUp(): void
    {
        $this->tree = new Tree([
            '.gitignore' => "/target\n",
            'Makefile' => strtr(self::MAKEFILE, ["\n>" => "\n\t"]),
            'README.md' => "Prose.\n```php\necho 1;\n```\n",
            'fuzz/Cargo.toml' => "[package]\nname = \"all\"\n\n[[bin]]\nname = \"uri\"\n",
            'src/lib.rs' => 'one',
            'target/bin/php' => "#!/bin/sh\necho 1",
            'target/bin/php-config' => "#!/bin/sh\necho php",
            'target/bin/rustc' => "#!/bin/sh\necho 1",
            'tools/matrix/arm64' => "#!/bin/sh\ntools/step arm64",
            'tools/matrix/sid' => "#!/bin/sh\n[ \$1 != --list ] || exec echo 8.5 8.6\ntools/step sid-\$1",
            'tools/matrix/trixie' => "#!/bin/sh\ntools/step trixie",
            'tools/release-check' => file_get_contents(Process::ROOT . '/tools/release-check'),
            'tools/step' => self::STEP,
        ]);
        $this->shell('chmod -R +x tools target/bin && git init -q && git add -A')->ok();
    }

    public function testAChangeRepeatsJustTheStepsThatTestIt(): void
    {
        $this->assertRuns(self::STEPS);
        $changes = [
            'touch src/lib.rs && echo ignored >target/file' => [],
            'echo More. >>README.md && mkdir docs && echo Prose. >docs/new.md' => ['test-phpunit'],
            'sed -i s/1/2/ README.md' => ['test-phpunit'],
            'mkdir bench && echo new >bench/run.php' => ['lint', 'bench-counts'],
            'git add -A' => [],
            'rm bench/run.php' => ['lint', 'bench-counts'],
            'mkdir -p php-tests/phpunit && echo new >php-tests/phpunit/ATest.php' => ['test-phpunit', 'lint', 'trixie', 'sid-8.5', 'sid-8.6'],
            'echo >>tools/matrix/arm64' => ['lint', 'arm64'],
            'echo two >src/lib.rs' => self::STEPS,
            'echo new >"an unknown file"' => self::STEPS,
            'sed -i s/1/2/ target/bin/rustc' => self::STEPS,
            'sed -i s/1/2/ target/bin/php' => self::STEPS,
        ];
        foreach ($changes as $change => $steps) {
            $this->shell($change)->ok();
            $this->assertRuns($steps, message: $change);
        }
    }

    public function testAFailedStepIsNotRememberedAndTheRestGoOn(): void
    {
        $this->tree->write(['target/also/lint' => 'exit 1']);
        self::assertMatchesRegularExpression('~^lint +FAILED +\d+m \d\ds  target/release-check/lint.log$~m', $this->assertRuns(self::STEPS, 1));
        self::assertStringStartsWith("output of lint\n", file_get_contents("$this->tree/target/release-check/lint.log"));
        $this->assertRuns(['lint'], 1);
        unlink("$this->tree/target/also/lint");
        $this->assertRuns(['lint']);
    }

    public function testAStepWhoseFilesChangeMeanwhileIsNotRemembered(): void
    {
        $this->tree->write(['target/also/bench-counts' => 'echo two >src/lib.rs; printf one >src/lib.rs', 'target/also/trixie' => 'echo More. >>README.md']);
        $this->assertRuns(self::STEPS, 1);
        unlink("$this->tree/target/also/bench-counts");
        $this->assertRuns(['test-phpunit', 'bench-counts']);
    }

    public function testAStoppedCheckEndsItsStepAndContinuesThere(): void
    {
        $this->tree->write(['target/also/soak-workers' => 'echo $$ >target/step; kill $(cat target/check); exec sleep 600']);
        $this->assertRuns(array_slice(self::STEPS, 0, -2), 143, 'sh -c \'echo $$ >target/check; exec tools/release-check\'; exit $?');
        $this->shell('timeout 60 sh -c \'while ps -o stat= -p $(cat target/step) | grep -qv Z; do sleep 0.1; done\' && rm target/also/soak-workers')->ok();
        $this->assertRuns(['soak-workers', 'fuzz-uri', 'bench-counts'], 0, 'flock -w 60 target/release-check true && tools/release-check');
    }

    public function testStepsCanBeChosenAndListedAndComeFromTheMakefile(): void
    {
        $this->assertRuns(['fuzz-uri', 'bench-counts'], 2, 'make release-check ONLY="fuzz-uri bench-counts"');
        $this->assertRuns([], 2, 'ONLY=absent tools/release-check');
        $list = $this->assertRuns([], 1, 'tools/release-check --list');
        self::assertMatchesRegularExpression('~^soak-workers +not run *\nfuzz-uri +passed .*\nbench-counts +passed .*\n2 of 11 steps~m', $list);
        $this->shell('sed -i "s/^test: /&test-new /" Makefile')->ok();
        $this->assertRuns(['test-new', ...self::STEPS]);
    }

    public function testTwoJobsStartWithTheLongestAndShareNoChroot(): void
    {
        $this->tree->write([
            'target/also/soak-workers' => 'timeout 60 sh -c "until grep -qx -- +sid-8.5 target/trace; do sleep 0.1; done" || exit',
            'target/also/sid-8.5' => 'timeout 60 sh -c "until grep -qx -- -fuzz-uri target/trace; do sleep 0.1; done" || exit',
            'target/also/arm64' => 'sleep 0.3',
        ]);
        self::assertMatchesRegularExpression('~\A(make.*\n)*soak-workers +started\nsid-8.5 +started\n~', $this->shell('JOBS=2 tools/release-check')->ok());
        $trace = file("$this->tree/target/trace", FILE_IGNORE_NEW_LINES);
        self::assertSame(['+sid-8.5', '-sid-8.5', '+sid-8.6', '-sid-8.6', '+arm64', '-arm64'], array_values(preg_grep('~sid|arm64~', $trace)));
        self::assertCount(2 * count(self::STEPS), $trace);
    }

    /** @param list<string> $steps */
    private function assertRuns(array $steps, int $status = 0, string $command = 'tools/release-check', string $message = ''): string
    {
        $this->tree->write(['target/trace' => '']);
        $run = $this->shell($command);
        $started = array_values(preg_filter('~^\+~', '', file("$this->tree/target/trace", FILE_IGNORE_NEW_LINES)));
        self::assertSame([$steps, $status], [$started, $run->status], "$message\n$run->out$run->err");

        return $run->out;
    }

    private function shell(string $command): Process
    {
        $environment = ['PATH' => "$this->tree/target/bin:" . getenv('PATH')];

        return Process::run(['env', '-uONLY', '-uMAKEFLAGS', '-uPHP_CONFIG', 'JOBS=1', 'sh', '-c', $command], "$this->tree", $environment);
    }
}
