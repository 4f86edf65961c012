<?php

declare(strict_types=1);

// Runs PHPUnit with a process for each test class, several at once, and adds up the results. Start it through
// tools/with-extension. Each argument is a suite of php-tests/phpunit.xml, a class such as `Mirror`, or a class and a
// pattern for its tests, such as `Mirror::Version`. The default suites run if there is none. `--filter=PATTERN` goes
// to each process.

$root = dirname(__DIR__);
$configuration = new DOMDocument();
$configuration->load("$root/php-tests/phpunit.xml");
$read = static fn (string $path): string => (string) (new DOMXPath($configuration))->evaluate("string($path)");

$find = static fn (string $directory): string => "$root/php-tests/$directory/{,*/,*/*/}*Test.php";

$filter = null;
$wanted = [];
foreach (array_slice($argv, 1) as $argument) {
    if (str_starts_with($argument, '--filter=')) {
        $filter = $argument;
    } else {
        $wanted[] = $argument;
    }
}

/** @var array<string, ?string> $waiting Each file, and its filter. */
$waiting = [];
foreach ($wanted ?: explode(',', $read('/phpunit/@defaultTestSuite')) as $name) {
    $parts = explode('::', $name, 2);
    $suite = $read("//testsuite[@name='$parts[0]']/directory");
    $files = glob($find($suite ?: '{phpunit,memory}'), GLOB_BRACE) ?: [];
    if ($suite === '') {
        $files = preg_grep('~/' . preg_quote($parts[0], '~') . '(Test)?\.php$~', $files) ?: [];
    }
    if ($files === []) {
        fwrite(STDERR, "There is no suite or test class $parts[0].\n");
        exit(2);
    }
    $waiting += array_fill_keys($files, isset($parts[1]) ? "--filter=$parts[1]" : $filter);
}

// The longest start first, so that no core idles at the end. Before the first run, the file's size must do.
$timesFile = "$root/target/phpunit-seconds.json";
/** @var array<string, float> $seconds */
$seconds = is_file($timesFile) ? json_decode((string) file_get_contents($timesFile), true) ?? [] : [];
$length = static fn (string $file): float => $seconds[$file] ?? (int) filesize($file) / 1000;
uksort($waiting, static fn (string $one, string $other): int => $length($other) <=> $length($one));

// The tests make and delete so many files that some disks take longer for that than for all the rest.
$mounts = (string) file_get_contents('/proc/mounts');
$hasMemory = preg_match('~ /dev/shm tmpfs (?!\S*noexec)~', $mounts) === 1 && (float) disk_free_space('/dev/shm') > 4e9;
if ($hasMemory && getenv('TMPDIR') === false) {
    putenv('TMPDIR=/dev/shm');
}

// One more than there are cores, because many tests wait for a server or for the clock.
$jobs = (int) getenv('LOCATOR_JOBS') ?: (int) exec('nproc') + 1;
$phpunit = [PHP_BINARY, (string) exec('command -v phpunit'), '-c', "$root/php-tests/phpunit.xml"];
$totalsLine = '~^(?|OK \((\d+) tests?, (\d+) assertions?\)|Tests: (\d+), Assertions: (\d+))~m';
$usualLines = '~^(PHPUnit \d.*|Runtime:.*|Configuration:.*|\.*( +\d+ / \d+.*)?|Time: .*|OK \(.*)\n~m';
$running = [];
$failed = [];
$tests = 0;
$assertions = 0;
while ($waiting !== [] || $running !== []) {
    foreach (array_slice($waiting, 0, $jobs - count($running)) as $file => $itsFilter) {
        $log = tmpfile() ?: throw new RuntimeException('No temporary file can be made');
        $pipes = [];
        $command = $itsFilter === null ? [...$phpunit, $file] : [...$phpunit, $itsFilter, $file];
        $process = proc_open($command, [['file', '/dev/null', 'r'], $log, $log], $pipes)
            ?: throw new RuntimeException('PHPUnit cannot be started');
        $running[$file] = [$process, $log, microtime(true), $itsFilter];
        unset($waiting[$file]);
    }
    usleep(20_000);
    foreach ($running as $file => [$process, $log, $start, $itsFilter]) {
        $status = proc_get_status($process);
        if ($status['running']) {
            continue;
        }
        unset($running[$file]);
        rewind($log);
        $output = (string) stream_get_contents($log);
        $name = substr($file, strlen("$root/php-tests/"), -strlen('.php'));
        $counts = [];
        if ($itsFilter === null) {
            $seconds[$file] = microtime(true) - $start;
        } elseif (str_contains($output, 'No tests executed!')) {
            continue;
        }
        // A test that calls exit() ends PHPUnit with the status 0, and without this line.
        $hasEnded = preg_match($totalsLine, $output, $counts) === 1;
        $tests += (int) ($counts[1] ?? 0);
        $assertions += (int) ($counts[2] ?? 0);
        if ($hasEnded && $status['exitcode'] === 0) {
            printf("%-56s %4d tests %6.1f s\n", $name, $counts[1], microtime(true) - $start);
            // What is left are the figures that a test has printed.
            echo preg_replace($usualLines, '', $output);
        } else {
            echo "$name FAILED\n$output\n";
            $failed[] = $name;
        }
    }
}
if (is_dir(dirname($timesFile))) {
    file_put_contents($timesFile, json_encode($seconds), LOCK_EX);
}

if ($failed !== [] || $tests === 0) {
    echo "FAILURES! Tests: $tests, Assertions: $assertions. ", implode(', ', $failed) ?: 'No test has that name.', "\n";
    exit(1);
}
echo "OK ($tests tests, $assertions assertions)\n";
