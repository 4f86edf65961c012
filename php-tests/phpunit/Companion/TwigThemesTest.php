<?php

declare(strict_types=1);

namespace Locator\Tests\Companion;

use InvalidArgumentException;
use Locator\Companion\Themes;
use Locator\Companion\TwigLoader;
use Locator\ResourceLocator;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use Twig\Environment;
use Twig\Error\LoaderError;
use Twig\Loader\ArrayLoader;
use Twig\Loader\ChainLoader;

/** `Themes` and `TwigLoader` without a framework. */
final class TwigThemesTest extends TestCase
{
    public static function setUpBeforeClass(): void
    {
        require_once getenv('LOCATOR_FRAMEWORKS') ?: 'Twig/autoload.php';
    }

    public function testEveryWayToExtendOrUseAnOwnNameGetsTheTemplateBeneath(): void
    {
        $tags = [
            "extends 'a.twig'", "extends('a.twig')", "extends\n\"view:/a.twig\"", "extends ['none', './a.twig']", "extends 'a' ~ '.twig'",
            'extends _self', 'extends name', 'extends "#{letter}.twig"', "extends false ? 'none' : 'a.twig'", "extends 'a\\x2etwig'", "use 'a.twig'",
        ];
        foreach ($tags as $tag) {
            // The two themes have the same text, and the second environment has been used before our loader is.
            $override = "{% $tag %}{% block b %}+{{ parent() }}{% endblock %}";
            $themes = self::themes(['app/a.twig' => '{% block b %}app{% endblock %}', 'base/view/a.twig' => $override, 'night/view/a.twig' => $override], $tree);
            foreach ([dirname("$tree") => false, '/elsewhere' => true] as $root => $isUsed) {
                $twig = new Environment(new ChainLoader([new ArrayLoader(['first' => '']), new TwigLoader($themes, rootPath: $root)]));
                $isUsed && $twig->render('first');
                $render = fn (?string $theme) => $themes->with($theme, fn () => $twig->render('a.twig', ['name' => 'a.twig', 'letter' => 'a']));
                self::assertSame(['++app', 'app', '+app', '++app'], array_map($render, ['night', null, 'base', 'night']), $tag);
            }
        }
    }

    public function testWhatOnlyLooksLikeExtendingIsLeftAlone(): void
    {
        $text = "{% verbatim %}{% extends 'a.twig' %}{% endverbatim %}{{ \"{% use 'a.twig' %}\"|raw }}";
        $themes = self::themes([
            'app/a.twig' => '', 'night/view/a.twig' => $text, 'app/b.twig' => '', 'night/view/b.twig' => "{% extends 'b.twig' %}",
            'app/tree.twig' => 'app', 'night/view/tree.twig' => "{{ n }}{% if n %}{% embed 'tree.twig' with {n: n - 1} %}{% endembed %}{% endif %}",
            'night/view/alone.twig' => "{% use 'alone.twig' %}", 'night/view/either.twig' => "{% extends ['either.twig', 'tree.twig'] %}",
        ]);
        $twig = new Environment(new TwigLoader($themes));
        $themes->select('night');

        self::assertSame("{% extends 'a.twig' %}{% use 'a.twig' %}", $twig->render('a.twig'));
        self::assertSame("{% extends 'b.twig' %}", $twig->createTemplate("{{ source('b.twig') }}")->render());
        self::assertSame(['210', '0'], [$twig->render('tree.twig', ['n' => 2]), $twig->render('either.twig', ['n' => 0])]);
        self::assertThrows(LoaderError::class, '"alone.twig" extends its own name', fn () => $twig->render('alone.twig'));
    }

    public function testTheLocatorKeepsItsAnswersUntilTheMappingsChange(): void
    {
        $themes = self::themes(['app/a' => '', 'more/b' => ''], $tree);
        $base = $themes->locator();
        $themes->select('night');
        self::assertSame("$tree/app/a", $themes->locator()->findResource('view:/a'));

        $tree->write(['night/view/a' => '']);
        $themes->reset();
        $themes->select('night');
        self::assertSame("$tree/app/a", $themes->locator()->findResource('view:/a'));

        $base->addPath('view', '/', "$tree/more");
        self::assertSame(["$tree/night/view/a", "$tree/more/b"], array_map($themes->locator()->findResource(...), ['view:/a', 'view:/b']));
        $themes->locator()->removePath('view', '/', "$tree/more");
        self::assertTrue($themes->locator()->hasResource('view:/b'));
    }

    public function testAThemeWithoutADirectoryCannotBeSelected(): void
    {
        $themes = self::themes([], $tree);
        $themes->locator()->addTheme('typo', "$tree/nigth")->addTheme('child', "$tree/night", 'typo');
        foreach (['typo', 'child'] as $name) {
            self::assertThrows(InvalidArgumentException::class, ["$tree/nigth", 'does not exist'], fn () => $themes->select($name));
        }
        self::assertNull($themes->current());
    }

    private static function themes(array $files, ?Tree &$tree = null): Themes
    {
        $tree = new Tree($files + ['base/' => '', 'night/' => '']);
        $locator = (new ResourceLocator())->addPath('view', '/', "$tree/app")->addTheme('base', "$tree/base")->addTheme('night', "$tree/night", 'base');

        return new Themes(fn () => $locator);
    }
}
