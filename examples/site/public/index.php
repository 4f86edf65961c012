<?php

declare(strict_types=1);

$base = (new Locator\ResourceLocator())
    ->addTheme('base', dirname(__DIR__) . '/themes/base')
    ->addTheme('night', dirname(__DIR__) . '/themes/night', 'base');

// A theme's name is only looked up, so it may come from a visitor.
$theme = $_GET['theme'] ?? 'base';
if (!is_string($theme) || !isset($base->getThemes()[$theme])) {
    http_response_code(404);
    exit('There is no such theme.');
}
$locator = $base->withTheme($theme);

// A real site would run `locator publish` when it is deployed.
$locator->publish('asset:/', __DIR__ . "/themes/$theme");
$asset = static fn (string $name): string
    => "/themes/$theme/$name?v=" . hash_file('xxh64', $locator->findResource("asset:/$name"));

// The better variant keeps its keys.
$messages = [];
foreach ($locator->findResourceVariants('translation:/en.json') as $file) {
    $messages += json_decode(file_get_contents($file), true);
}
$say = static fn (string $key): string => htmlspecialchars($messages[$key]);

require $locator->findResource('view:/page.php');
