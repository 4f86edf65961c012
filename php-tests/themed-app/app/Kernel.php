<?php

declare(strict_types=1);

namespace App;

use Locator\Companion\Symfony\LocatorBundle;
use Symfony\Bundle\FrameworkBundle\FrameworkBundle;
use Symfony\Bundle\TwigBundle\TwigBundle;
use Symfony\Component\Config\Loader\LoaderInterface;
use Symfony\Component\DependencyInjection\ContainerBuilder;

/** The generated Symfony application. */
final class Kernel extends \Symfony\Component\HttpKernel\Kernel
{
    public function registerBundles(): iterable
    {
        $bundles = [new FrameworkBundle(), new TwigBundle(), new Blog\BlogBundle()];

        return is_file('is-a-copy') ? $bundles : [...$bundles, new LocatorBundle()];
    }

    public function registerContainerConfiguration(LoaderInterface $loader): void
    {
        $loader->load(static function (ContainerBuilder $container): void {
            $container->loadFromExtension('framework', [
                'secret' => 'example',
                'assets' => [
                    'base_urls' => 'https://cdn.example.com',
                    'json_manifest_path' => '%kernel.project_dir%/public/build/manifest.json',
                ],
                'form' => ['csrf_protection' => false],
                'mailer' => ['dsn' => 'null://null'],
                'translator' => ['fallbacks' => ['en']],
                'enabled_locales' => ['en', 'de', 'de_AT', 'fr'],
            ] + array_fill_keys(['validation', 'serializer', 'http_client', 'lock', 'notifier'], ['enabled' => false]));
            $container->loadFromExtension('twig', [
                'form_themes' => ['fields.html.twig'],
                'paths' => ['templates/back' => 'admin', 'outside' => 'acme.mail']
                    + (is_file('outside/show.html.twig') ? ['outside/' => 'Blog'] : []),
            ]);
            is_file('is-a-copy') || $container->loadFromExtension('locator', ['theme_assets' => true]);
            $container->register('logger', \Psr\Log\NullLogger::class);
            foreach (['twig', 'form.factory', 'mailer.transports', 'translator'] as $id) {
                $container->setAlias("public.$id", $id)->setPublic(true);
            }
            if (is_file('has-a-second-loader')) {
                $stored = ['stored.twig' => '{% extends "layouts/app.html.twig" %}{% use "blocks.html.twig" %}'];
                $container->register('stored', \Twig\Loader\ArrayLoader::class)
                    ->addArgument(str_replace('%', '%%', $stored))->addTag('twig.loader');
            }
        });
    }
}
