<?php

declare(strict_types=1);

return [
    'name' => 'Shop',
    'env' => 'production',
    'debug' => $GLOBALS['mode'] === 'debug',
    'url' => 'http://localhost',
    'asset_url' => 'https://cdn.example.com',
    'timezone' => 'UTC',
    'locale' => 'en',
    'fallback_locale' => 'en',
    'providers' => [
        Illuminate\Filesystem\FilesystemServiceProvider::class,
        Illuminate\Mail\MailServiceProvider::class,
        Illuminate\Pagination\PaginationServiceProvider::class,
        Illuminate\Translation\TranslationServiceProvider::class,
        Illuminate\View\ViewServiceProvider::class,
        App\Provider::class,
    ],
];
