<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A generated Laravel application. */
final class ThemedLaravelSite extends ThemedSite
{
    protected const SCRIPT = 'laravel.php';

    /** Each may use only those after it, so none recurses. */
    private const VIEWS = [
        'home', 'shop/cart', 'errors/404', 'letter', 'vendor/blog/show', 'vendor/pagination/tailwind', 'admin/users',
        'layouts/app', 'vendor/acme.news/list', 'parts/a', 'parts/deep/b', 'admin/menu', 'components/alert', 'parts/c',
    ];
    /** Each tag, with the files that it may stand for. */
    private const COMPONENTS = [
        'card' => ['components/card', 'components/card/index', 'components/card/card', 'widgets/card'],
        'ui.button' => ['components/ui/button', 'components/ui/button/index'],
        'blog::tag' => ['vendor/blog/components/tag', 'vendor/blog/components/tag/index'],
        'kit::chip' => ['kit/chip', 'kit/chip/index'],
    ];
    private const NAMESPACES = ['~^vendor/([^/]+)/~' => '$1::', '~^admin/~' => 'admin::'];

    public function requests(): array
    {
        $requests = [['error', 404], ['error', 503], ['pages'], ['mail', 'letter'], ['markdown'], ['file', 'home']];
        foreach ([...self::VIEWS, 'components/card', 'none'] as $view) {
            $requests[] = [$this->pick(['view', 'view', 'view', 'exists']), trim($this->spell($view), "'")];
        }
        foreach (array_keys(self::COMPONENTS) as $tag) {
            $requests[] = [$this->pick(['component', 'dynamic']), $tag];
        }
        $keys = ['shop.title', 'shop.nested.a', 'shop.nested', 'shop.items', 'shop.added', 'Good day'];
        foreach ([...$keys, ...$keys, 'blog::post.title', 'absent::post.title'] as $key) {
            $requests[] = ['message', $key, $this->pick(['en', 'de', 'fr']), $this->pick([1, 3])];
        }

        return [...$requests, ['exists', 'absent::show'], ...parent::requests()];
    }

    protected function directories(): array
    {
        return ['resources/views', 'lang'];
    }

    protected function packages(): array
    {
        $this->fixed = [
            'resources/views/admin/' => '',
            'resources/views/widgets/' => '',
            'resources/views/kit/' => '',
            'resources/views/markdown.blade.php' => "@component('mail::message')\n# Hello\n"
                . "@component('mail::button', ['url' => '/'])\nGo\n@endcomponent\n@endcomponent",
            'packages/blog/lang/en/post.php' => '<?php return ["title" => "package"];',
            'packages/blog/views/plain.blade.php' => 'plain',
            'packages/acme.news/views/' => '',
        ];
        $views = ['vendor/blog/show.blade.php' => 'blog[@yield("main")]'] + $this->some([
            'vendor/acme.news/list.blade.php' => 'news',
            'vendor/blog/components/tag/index.blade.php' => 'tag',
        ], 70);
        foreach ($views as $file => $text) {
            $this->fixed[preg_replace('~^vendor/([^/]+)~', 'packages/$1/views', $file)] = $text;
        }

        return $views;
    }

    protected function views(string $layer, array $beneath): array
    {
        $share = $layer === 'own' ? 75 : 35;
        $views = [];
        foreach ($this->some(self::COMPONENTS, $share + 10) as $files) {
            $file = $this->pick($files);
            $views["$file.blade.php"] = "$layer:$file({{ \$slot }})";
        }
        // The warm-up fails for a component that does not exist, and these are the ones that each version finds.
        $present = array_map($this->stem(...), array_keys($views + $beneath));
        $present = preg_grep('~^(components/(?!card/card)|vendor)~', $present);
        $tags = array_keys(array_filter(self::COMPONENTS, fn (array $files) => array_intersect($files, $present)));
        foreach ($this->some(self::VIEWS, $share) as $place => $view) {
            $text = "$layer:$view";
            if ($place > 8 && $this->chance(25)) {
                $views[$view . $this->pick(['.php', '.html'])] = $text;
                continue;
            }
            foreach ($this->some(array_slice(self::VIEWS, max($place + 1, 8)), 30) as $part) {
                $text .= " @includeIf({$this->spell($part)})";
            }
            foreach ($this->some($place < 12 ? [...$tags, 'alert', 'note'] : [], 25) as $tag) {
                $text .= " <x-$tag>$layer</x-$tag>";
            }
            $text .= $this->pick(['', " {{ __('shop.title') }}", " @@extends('x')", " {{-- @extends('$view') --}}"]);
            $parent = match (true) {
                $layer !== 'own' && isset($beneath["$view.blade.php"]) && $this->chance(40) => self::OWN,
                $place < 7 && isset($beneath['layouts/app.blade.php']) && $this->chance(40) => "'layouts.app'",
                default => null,
            };
            $extends = $this->pick(['@extends(%s)', '@extends (%s, ["a" => 1])', '@extendsFirst(["none", %s])']);
            // Only pages have sections. Those of a part would pile up each time that it is included.
            $views["$view.blade.php"] = match (true) {
                $parent === null => $place > 7 ? $text : "$text [@yield('main')]",
                $place > 7 => sprintf($extends, $parent) . "\n$text",
                default => sprintf($extends, $parent) . "\n@section('main') $text @parent @endsection",
            };
        }

        return $views + $this->some([
            'components/note.blade.php' => "$layer note",
            'vendor/mail/html/button.blade.php' => "$layer button",
            'vendor/mail/text/button.blade.php' => "$layer text button",
            'vendor/mail/html/themes/default.css' => "h1 { content: '$layer' }",
            'vendor/absent/show.blade.php' => '<x-absent::show/>',
        ], 30);
    }

    protected function messages(string $layer): array
    {
        $files = [];
        foreach (['en', 'de'] as $locale) {
            $text = "$layer $locale";
            $shop = ['title' => $text, 'items' => "one $text|:count $text", 'added' => $text];
            $shop['nested'] = $this->some(['a' => $text, 'b' => $text], 60);
            $files += $this->some([
                "$locale/shop.php" => $this->some($shop, 60),
                "$locale.json" => $this->some(['Good day' => $text, 'shop.title' => "$text json"], 50),
                "vendor/blog/$locale/post.php" => ['title' => $text],
                "vendor/absent/$locale/post.php" => ['title' => $text],
            ], 55);
        }

        return $files;
    }

    protected function manifest(string $file): array
    {
        return ['build/app.js' => ['src' => 'build/app.js', 'file' => $file, 'isEntry' => true]];
    }

    protected function spell(string $file, bool $isOwn = false): string
    {
        $name = $this->stem($file);
        foreach (self::NAMESPACES as $pattern => $namespace) {
            $name = $name[0] === 'v' || $this->chance(50) ? preg_replace($pattern, $namespace, $name) : $name;
        }
        [$namespace, $view] = array_pad(preg_split('~(?<=::)~', $name), -2, '');
        $view = $this->pick(['', '', '/']) . str_replace('/', $this->pick(['.', '.', '/', '//']), $view);

        return $isOwn && $this->chance(30) ? "'$namespace' . '$view'" : "'$namespace$view{$this->pick(['', '', ' '])}'";
    }

    protected function stem(string $file): string
    {
        return preg_replace('~\.(blade\.php|php|html)$~', '', $file);
    }
}
