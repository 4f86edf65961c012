<?php

declare(strict_types=1);

// Prepended to the application in the workers that are inspected, and never in those that are timed. It writes what the
// request has loaded, as late as it can. It declares nothing, and leaves no variable behind.
if (getenv('SCRIPT_FILENAME') === __FILE__) {
    // Asked for as a page, it tells what the worker has done so far.
    exit(serialize(Locator\Autoloader::status()['totals']));
}

register_shutdown_function(static function (string $report): void {
    $error = error_get_last();
    $isFatal = (($error['type'] ?? 0) & (E_ERROR | E_PARSE | E_COMPILE_ERROR | E_USER_ERROR)) !== 0;
    $fatal = $error && $isFatal ? explode("\n", $error['message'])[0] . " ({$error['file']}:{$error['line']})" : null;
    $write = static function () use ($report, $fatal): void {
        ini_set('memory_limit', '-1');
        $files = [];
        foreach ([...get_declared_classes(), ...get_declared_interfaces(), ...get_declared_traits()] as $name) {
            $class = new ReflectionClass($name);
            if ($class->isUserDefined() && !$class->isAnonymous()) {
                $files[$name] = (string) $class->getFileName();
            }
        }
        $facts = ['files' => $files, 'fatal' => $fatal] + Locator\Autoloader::status();
        file_put_contents($report, serialize($facts), LOCK_EX);
    };
    // The application's own shutdown functions may end the request before the second call.
    $write();
    register_shutdown_function($write);
}, (string) getenv('LOCATOR_REPORT'));

if (getenv('LOCATOR_PREPEND')) {
    require (string) getenv('LOCATOR_PREPEND');
}
