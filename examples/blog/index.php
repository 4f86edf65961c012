<?php

declare(strict_types=1);

use Blog\Post;
use Locator\Autoloader;
use Locator\ResourceLocator;

$composer = require __DIR__ . '/vendor/autoload.php';
$locator = ResourceLocator::fromComposer($composer);
$post = new Post('Hello');

// The header comes from the package. The application has its own post.txt, which wins.
foreach ($locator->glob('view:/acme/theme/*.txt') as $uri => $path) {
    echo "$uri is ", substr($path, strlen(__DIR__) + 1), "\n";
    echo '    ', str_replace('{title}', $post->title, file_get_contents($path));
}
echo 'The native autoloader: ', json_encode(Autoloader::fromComposer($composer)->getStats()), "\n";
