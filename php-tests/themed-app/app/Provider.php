<?php

declare(strict_types=1);

namespace App;

use Illuminate\Support\ServiceProvider;

/** What the generated Laravel application and its packages register. */
final class Provider extends ServiceProvider
{
    public function boot(): void
    {
        $this->loadViewsFrom(base_path('packages/blog/views'), 'blog');
        $this->loadViewsFrom(base_path('packages/acme.news/views'), 'acme.news');
        $this->loadTranslationsFrom(base_path('packages/blog/lang'), 'blog');
        view()->addNamespace('admin', __DIR__ . '/../resources/views/admin');

        $blade = $this->app->make('blade.compiler');
        if (method_exists($blade, 'anonymousComponentPath')) {
            $blade->anonymousComponentPath(resource_path('views/widgets'));
            $blade->anonymousComponentPath(resource_path('views/kit'), 'kit');
        }
        $blade->component(Alert::class, 'alert');
        $blade->component(Note::class, 'note');

        if (crc32(implode(glob('packages/*/views/*'))) % 2 === 0) {
            __('shop.added');
            $this->app->make('translator')->addLines(['shop.added' => 'added'], 'en');
        }
    }
}
