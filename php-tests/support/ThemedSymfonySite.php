<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A generated Symfony application. */
final class ThemedSymfonySite extends ThemedSite
{
    protected const SCRIPT = 'symfony.php';

    /** Each may use only those after it, so none recurses. */
    private const VIEWS = [
        'home', 'shop/cart', 'bundles/TwigBundle/Exception/error404', 'letter', 'bundles/BlogBundle/show', 'back/users',
        'layouts/app', 'parts/a', 'parts/deep/b', 'back/menu', 'admin/menu', 'bundles/BlogBundle/list', 'parts/c',
    ];
    /** These have only blocks, or only macros. The application has them all. */
    private const LIBRARIES = [
        'blocks' => '{% block shared %}LAYER{% endblock %}',
        'fields' => '{% block text_widget %}LAYER{% endblock %}',
        'inputs' => '{% block email_widget %}LAYER{% endblock %}',
        'macros' => '{% macro m() %}LAYER{% endmacro %}',
    ];
    private const NAMESPACES = ['~^bundles/(\w+)Bundle/~' => '@$1/', '~^back/~' => '@admin/'];

    public function requests(): array
    {
        $requests = [['error', 404], ['mail', 'letter.html.twig'], ['form'], ['view', 'stored.twig']];
        $requests[] = ['string', '{% extends "layouts/app.html.twig" %}{% block main %}string{% endblock %}'];
        foreach ([...self::VIEWS, 'none'] as $view) {
            $name = stripslashes(trim($this->spell("$view.html.twig"), "'"));
            $requests[] = [$this->pick(['view', 'view', 'view', 'exists']), $name];
        }
        foreach (['@!Blog/show', '@acme.mail/menu', '@parts/a', '../home'] as $name) {
            $requests[] = ['view', "$name.html.twig"];
        }
        foreach ([...$keys = ['title', 'items', 'welcome', 'shop', 'packaged'], ...$keys] as $key) {
            $requests[] = ['message', $key, $this->pick(['en', 'de', 'de_AT', 'fr']), $this->pick([1, 3])];
        }

        return [...$requests, ...parent::requests()];
    }

    protected function directories(): array
    {
        return ['templates', 'translations'];
    }

    protected function packages(): array
    {
        $views = ['bundles/BlogBundle/show.html.twig' => 'blog[{% block main %}{% endblock %}]']
            + $this->some(['bundles/BlogBundle/list.html.twig' => 'list[{% block main %}{% endblock %}]'], 60);
        $this->fixed = [
            'templates/back/' => '',
            'outside/menu.html.twig' => 'outside',
            'app/Blog/translations/messages.en.json' => '{"packaged": "package"}',
        ] + $this->some(['has-a-second-loader' => '', 'outside/show.html.twig' => 'outside'], 50);
        foreach ($views as $file => $text) {
            $this->fixed['app/Blog/templates/' . basename($file)] = $text;
        }

        return $views;
    }

    protected function views(string $layer, array $beneath): array
    {
        $share = $layer === 'own' ? 75 : 35;
        $views = [];
        foreach ($layer === 'own' ? self::LIBRARIES : $this->some(self::LIBRARIES, 40) as $name => $text) {
            $builds = $layer !== 'own' && $name !== 'macros' && $this->chance(50);
            $text = str_replace('LAYER', $builds ? "$layer+{{ parent() }}" : $layer, $text);
            $views["$name.html.twig"] = ($builds ? '{% use ' . self::OWN . ' %}' : '') . $text;
        }
        foreach ($this->some(self::VIEWS, $share) as $place => $view) {
            $text = "$layer:$view";
            foreach ($this->some(array_slice(self::VIEWS, max($place + 1, 7)), 25) as $part) {
                $text .= sprintf($this->pick([
                    ' {%% include %s ignore missing %%}',
                    ' {{ include([%s, "blocks.html.twig"]) }}',
                    " {%% embed [%s, 'macros.html.twig'] %%}{%% block main %%}$layer{%% endblock %%}{%% endembed %%}",
                ]), $this->spell("$part.html.twig"));
            }
            $text .= $this->pick([
                ' {% import "macros.html.twig" as m %}{{ m.m() }}',
                " {{ 'title'|trans }} {{ block('shared') }}",
                " {% verbatim %}{% extends '$view.html.twig' %}{% endverbatim %}",
                " {{ \"{% extends '$view.html.twig' %}\"|raw }} {# {% use '$view.html.twig' %} #}",
            ]);
            $parent = match (true) {
                $layer !== 'own' && isset($beneath["$view.html.twig"]) && $this->chance(45) => self::OWN,
                $place < 6 && $this->chance(50) => $this->spell('layouts/app.html.twig'),
                default => null,
            };
            $extends = $parent === null ? '' : sprintf($this->pick([
                '{%% extends %s %%}', '{%%- extends(%s) ~%%}', '{%% extends ["none", %s] %%}',
                '{%% extends "" ~ %s %%}', '{%% extends layout ?? %s %%}',
            ]), $parent);
            $main = $parent === null ? $text : "$text {{ parent() }}";
            $views["$view.html.twig"] = "$extends{% use 'blocks.html.twig' %}{% block main %}$main{% endblock %}";
        }

        return $views;
    }

    protected function messages(string $layer): array
    {
        $files = [];
        foreach ($this->some(['en', 'de', 'de_AT'], 65) as $locale) {
            $text = "$layer $locale";
            $plain = ['title' => $text, 'items' => "one $text|%count% $text", 'welcome' => "$text to %shop%"];
            $icu = ['items' => "{n, plural, one {an item} other {# items}} $text", 'welcome' => "$text at {shop}"];
            $plain = $this->some($plain + ['shop' => $text, 'packaged' => $text], 45);
            $files["messages.$locale.json"] = $plain;
            $files["messages+intl-icu.$locale.json"] = $this->some(array_diff_key($icu, $plain), 45);
        }

        return array_filter($files);
    }

    /** A message is the same one whether or not it is written for ICU. */
    protected function merge(array $files, string $file, array $lines): array
    {
        $other = strtr($file, ['messages+intl-icu.' => 'messages.', 'messages.' => 'messages+intl-icu.']);
        $files[$other] = array_diff_key($files[$other] ?? [], $lines);

        return array_filter(parent::merge($files, $file, $lines));
    }

    protected function manifest(string $file): array
    {
        return ['build/app.js' => "/build/$file"];
    }

    protected function spell(string $file, bool $isOwn = false): string
    {
        $name = $file;
        foreach (self::NAMESPACES as $pattern => $namespace) {
            $name = $name[1] === 'u' || $this->chance(50) ? preg_replace($pattern, $namespace, $name) : $name;
        }
        $start = $name[0] === '@' ? '' : $this->pick(['', '', '/', './', '@__main__/', 'back/../']);

        return "'$start" . str_replace('/', $this->pick(['/', '/', '//', '\\\\', '/./']), $name) . "'";
    }
}
