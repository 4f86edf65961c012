<?php

declare(strict_types=1);

// In PHP, so that the harness also runs where the extension is broken or absent.
spl_autoload_register(static function (string $class): void {
    $roots = [
        'Locator\\Tests\\Support\\' => __DIR__,
        'Locator\\Tests\\' => dirname(__DIR__) . '/phpunit',
        'Locator\\Soak\\' => dirname(__DIR__) . '/soak',
        'Locator\\Bench\\' => dirname(__DIR__, 2) . '/bench',
        'Locator\\Measure\\' => dirname(__DIR__, 2) . '/src/tool/measure',
        'Locator\\Companion\\' => dirname(__DIR__, 2) . '/companion/src',
    ];
    foreach ($roots as $prefix => $directory) {
        if (str_starts_with($class, $prefix)) {
            require $directory . '/' . strtr(substr($class, strlen($prefix)), '\\', '/') . '.php';
            return;
        }
    }
});
