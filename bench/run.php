<?php

declare(strict_types=1);

namespace Locator\Bench;

require dirname(__DIR__) . '/php-tests/support/autoload.php';

$report = new Report(in_array('--hold', $argv, true));
$benchmarks = [];
$groups = [Pages::class, AutoPreloading::class, Traffic::class, Autoloading::class, Scale::class];
$groups = [...$groups, VendorTrust::class, Stacks::class, Resources::class, Views::class, Commands::class];
foreach ($groups as $class) {
    $group = new $class($report);
    foreach (array_diff(get_class_methods($group), ['__construct']) as $name) {
        $benchmarks[$name] = $group->$name(...);
    }
}

// With --counts the machine need not be quiet, since no time is reported.
Measure::$takesTimes = !in_array('--counts', $argv, true);
$wanted = array_diff(array_slice($argv, 1), ['--counts', '--hold']) ?: array_keys($benchmarks);
if (array_diff($wanted, array_keys($benchmarks)) !== []) {
    fwrite(STDERR, 'Choose from: ' . implode(' ', array_keys($benchmarks)) . "\n");
    exit(2);
}
foreach ($wanted as $name) {
    $benchmarks[$name]();
}
exit($report->printTargets() ? 0 : 1);
