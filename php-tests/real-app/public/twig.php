<?php

declare(strict_types=1);

use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Twig\Environment;

$loader = require dirname(__DIR__) . '/vendor/autoload.php';

$twig = new Environment(new TwigLoader(ResourceLocator::fromComposer($loader)), [
    'cache' => dirname(__DIR__) . '/var/twig',
]);
echo $twig->createTemplate("{% include '/acme/blog/show.html.twig' %}")->render(['name' => 'Twig']);
