<?php

declare(strict_types=1);

// Runs in a PHP of its own. It starts the autoloader, and then loads each class that the file `names` has from a given
// place on. For each it appends one record to the file `records`, and it ends at the first that fails.
(static function (string $work, string $autoloader, string $from): void {
    [$records, $hasPrinted, $isDone] = [fopen("$work/records", 'ab'), false, false];
    $record = static function (string $kind, string $file = '', int $line = 0, string $text = '') use ($records): void {
        fwrite($records, "$kind\0$file\0$line\0" . strtr($text, "\0", ' ') . "\0");
    };
    register_shutdown_function(static function () use ($record, &$isDone): void {
        $error = error_get_last();
        if (!$isDone && ($error['type'] ?? 0) & (E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR)) {
            $record('error', $error['file'], $error['line'], $error['message']);
        }
    });
    ob_start(static function (string $text) use (&$hasPrinted): string {
        $hasPrinted = $hasPrinted || $text !== '';

        return '';
    }, 1);
    try {
        (static fn (): mixed => require $autoloader)();
        $record($hasPrinted ? 'printed' : 'loaded');
        foreach (array_slice(file("$work/names", FILE_IGNORE_NEW_LINES), (int) $from) as $name) {
            $hasPrinted = false;
            $exists = class_exists($name) || interface_exists($name, false) || trait_exists($name, false);
            $record($exists ? ($hasPrinted ? 'printed' : 'loaded') : 'absent');
        }
    } catch (Throwable $thrown) {
        $record('error', $thrown->getFile(), $thrown->getLine(), $thrown->getMessage());
    }
    $isDone = true;
})(...array_slice($argv, 1));
