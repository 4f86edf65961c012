<?php

declare(strict_types=1);

namespace Locator\Measure;

// The program behind `locator measure`. The command copies these files into a private directory, and runs this one in a
// PHP of its own. Each line that it prints is a message for the command, in JSON.
spl_autoload_register(static function (string $class): void {
    require __DIR__ . '/' . substr($class, strlen(__NAMESPACE__) + 1) . '.php';
});

$job = new Job(array_slice($_SERVER['argv'] ?? [], 1));
try {
    $setups = Setup::both($job);
} catch (Failure $failure) {
    Job::tell('failure', $failure->getMessage());
    exit;
}
Job::tell('server', ['program' => $setups[1]->program, 'ini' => $setups[1]->setting('Loaded Configuration File')]);

foreach ($job->all('uri') as $uri) {
    $end = microtime(true) + $job->number('seconds');
    $found = ['uri' => $uri];
    try {
        Job::tell('progress', "$uri: comparing the answers");
        $page = new Page($job, $uri);
        $inspection = new Inspection($page, $setups[0], $setups[1]);
        $status = $inspection->composers->response->status;
        $found += ['status' => $status, 'same' => $inspection->differences === []] + $inspection->ours->counts + [
            'reason' => $inspection->reason(),
            'differences' => $inspection->differences,
            'remarks' => $inspection->remarks,
        ];
        if ($inspection->differences === []) {
            $waitsForTrust = $setups[1]->isOn('locator.vendor_ttl') && $inspection->ours->report['vendors'] !== [];
            $ratio = (new Timing($job, $page, $setups, $status, $end))->run($waitsForTrust);
            $found += ['ratio' => round($ratio->value, 3)];
            $found += ['interval' => [floor($ratio->low * 1000) / 1000, ceil($ratio->high * 1000) / 1000]];
        }
    } catch (Failure $failure) {
        $found += ['error' => $failure->getMessage(), 'status' => $failure->getCode() ?: null];
    }
    Job::tell('page', $found);
}
