<?php

declare(strict_types=1);

// Runs in a PHP of its own. It starts the autoloaders, and then loads each class that the file `names` has from a given
// place on. For each of these steps it appends one record to the file `records`.
(static function (string $work, string $from, string $purpose, string ...$autoloaders): void {
    [$records, $hasPrinted, $listed] = [fopen("$work/records", 'ab'), false, []];
    $record = static function (string $kind, string $file = '', int $line = 0, string $text = '') use ($records): void {
        fwrite($records, "$kind\0$file\0$line\0" . strtr($text, "\0", ' ') . "\0");
    };
    $listSymbols = static function () use ($record, &$listed): void {
        $classes = [...get_declared_classes(), ...get_declared_interfaces(), ...get_declared_traits()];
        foreach (['class' => $classes, 'function' => get_defined_functions()['user']] as $kind => $names) {
            foreach (array_diff($names, $listed[$kind] ?? []) as $name) {
                $symbol = $kind === 'class' ? new ReflectionClass($name) : new ReflectionFunction($name);
                if ($symbol->isUserDefined() && !str_contains($name, '@')) {
                    $record($kind, $symbol->getFileName(), $symbol->getStartLine(), "$name $symbol->name");
                }
            }
            $listed[$kind] = $names;
        }
    };
    register_shutdown_function(static function () use ($record, $listSymbols, $purpose): void {
        ini_set('memory_limit', '-1');
        $error = error_get_last();
        if (($error['type'] ?? 0) & (E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR)) {
            $record('error', $error['file'], $error['line'], $error['message']);
            $record('stopped');
        }
        $purpose === 'survey' && $listSymbols();
        $record('end');
    });
    ob_start(static function (string $text) use (&$hasPrinted): string {
        $hasPrinted = $hasPrinted || $text !== '';

        return '';
    }, 1);
    $step = static function (Closure $action) use ($record, &$hasPrinted): bool {
        $hasPrinted = false;
        try {
            $record($action() ? ($hasPrinted ? 'printed' : 'loaded') : 'absent');
        } catch (Throwable $thrown) {
            $record('error', $thrown->getFile(), $thrown->getLine(), $thrown->getMessage());
        }

        return !isset($thrown);
    };
    foreach ($autoloaders as $file) {
        if (!$step(static fn (): bool => (require $file) || true)) {
            return;
        }
    }
    $purpose === 'survey' && $listSymbols();
    $record('started');
    foreach (array_slice(file("$work/names", FILE_IGNORE_NEW_LINES), (int) $from) as $name) {
        $load = static fn (): bool => class_exists($name) || interface_exists($name, false)
            || trait_exists($name, false);
        if (!$step($load) && $purpose !== 'survey') {
            $record('stopped');

            return;
        }
    }
})(...array_slice($argv, 1));
