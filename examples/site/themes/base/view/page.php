<?php

declare(strict_types=1);

$banner ??= "<h1>{$say('title')}</h1>";

echo <<<HTML
    <!doctype html>
    <html lang="en">
    <meta charset="utf-8">
    <title>{$say('title')}</title>
    <link rel="stylesheet" href="{$asset('layout.css')}">
    <link rel="stylesheet" href="{$asset('colours.css')}">
    <header>$banner</header>
    <p>{$say('greeting')}</p>
    <p>{$say('hours')}</p>
    <nav>Theme: <a href="?theme=base">base</a> <a href="?theme=night">night</a></nav>
    </html>
    HTML;
