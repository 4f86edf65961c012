<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Composer\Autoload\ClassLoader;
use Locator\PackageConfigException;
use Locator\ResourceLocator;
use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;

/** ResourceLocator::fromComposer(), on projects that Composer installed. */
final class ComposerResourcesTest extends TestCase
{
    private const BLOG = [
        ['autoload' => ['psr-4' => ['Acme\Blog\\' => 'src'], 'psr-0' => ['Old_' => 'lib'], 'classmap' => ['misc']],
            'extra' => ['locator' => ['view' => ['views', 'more'], 'config:/shared/' => 'src']]],
        ['src/Post.php' => '<?php namespace Acme\Blog; class Post {}', 'src/config/a.yml' => '', 'lib/Old/Thing.php' => '',
            'misc/any.php' => '<?php class Mapped {}', 'views/show.html' => '', 'more/list.html' => ''],
    ];

    public function testEverythingIsServedWithNoConfiguration(): void
    {
        $app = Project::install(
            ['config' => ['vendor-dir' => 'deep/libs'], 'extra' => ['locator' => ['view:/acme/blog/' => 'templates', 'view' => 'own']]],
            ['templates/show.html' => '', 'own/home.html' => ''],
            ['acme/blog' => self::BLOG, 'acme/meta' => [['type' => 'metapackage'], []]],
        );
        $blog = "$app/deep/libs/acme/blog";
        $expected = [
            'classpath:/Acme/Blog/Post.php' => ["$blog/src/Post.php"],
            'classpath:/Acme/Blog/config' => ["$blog/src/config"],
            'classpath:/Acme/Blog/config/a.yml' => ["$blog/src/config/a.yml"],
            'classpath:/Old_Thing.php' => ["$blog/lib/Old/Thing.php"],
            'classpath:/Old' => ["$blog/lib/Old"],
            'classpath:/Mapped.php' => ["$blog/misc/any.php"],
            'composer:/acme/blog/composer.json' => ["$blog/composer.json"],
            'composer:/acme/app' => [$app->path],
            'composer:/acme/meta' => [],
            'view:/acme/blog/show.html' => ["$app/templates/show.html", "$blog/views/show.html"],
            'view:/acme/blog/list.html' => ["$blog/more/list.html"],
            'view:/acme/app/home.html' => ["$app/own/home.html"],
            'config:/shared/config/a.yml' => ["$blog/src/config/a.yml"],
        ];
        $locator = ResourceLocator::fromComposer(self::loader("$app/deep/libs"));
        self::assertSame(array_values($expected), array_map($locator->findResourceVariants(...), array_keys($expected)));
        self::assertSame(['Acme', 'Mapped.php', 'Old'], preg_filter('~^classpath:/(Acme|Mapped.php|Old).*~', '$1', array_keys($locator->glob('classpath:/{Acme/*,M*,O*}'))));
    }

    public function testADeclaredRootCanBeRemoved(): void
    {
        $app = Project::install([], [], ['acme/blog' => self::BLOG]);
        [$locator, $blog] = [ResourceLocator::fromComposer(self::loader("$app/vendor")), "$app/vendor/acme/blog"];
        self::assertSame([true, true, true, false], array_map($locator->hasScheme(...), ['config', 'classpath', 'composer', 'cache']));
        $locator->removePath('view', '/acme/blog', "$blog/views")->removePath('config', '/shared', "$blog/src");
        self::assertSame(['list.html'], array_keys($locator->listResources('view:/acme/blog')));
        self::assertSame([false, []], [$locator->hasScheme('config'), $locator->glob('config:/*')]);
    }

    public function testACustomInstallPath(): void
    {
        $installed = ['packages' => [['name' => 'acme/theme', 'install-path' => '../../web/themes/acme']]];
        $app = new Tree(['vendor/composer/installed.json' => json_encode($installed), 'web/themes/acme/a.css' => '']);
        $locator = ResourceLocator::fromComposer(self::loader("$app/vendor"));
        self::assertSame("$app/web/themes/acme/a.css", $locator->findResource('composer:/acme/theme/a.css'));
    }

    public function testClasspathIsLive(): void
    {
        [$tree, $loader] = [new Tree(['1/a' => '', '2/a' => '']), self::loader('/none')];
        $locator = ResourceLocator::fromComposer($loader);
        self::assertFalse($locator->hasResource('classpath:/App/a'));
        foreach (["$tree/1", "$tree/2"] as $root) {
            $loader->addPsr4('App\\', $root, true);
            self::assertSame("$root/a", $locator->findResource('classpath:/App/a'));
        }
    }

    public function testABadEntryNamesItsPackageAndFailsOnlyWhatItDeclares(): void
    {
        $app = Project::install([], [], ['acme/bad' => [['extra' => ['locator' => ['view' => '../..', 'config' => '.']]], []], 'acme/blog' => self::BLOG]);
        $locator = ResourceLocator::fromComposer(self::loader("$app/vendor"));
        self::assertFalse($locator->hasResource('classpath:/x'));
        self::assertThrows(PackageConfigException::class, ['acme/bad', '"view"', 'outside'], fn () => $locator->hasResource('view:/acme/bad/x'));
        $others = ['view:/acme/blog/show.html', 'config:/acme/bad/composer.json', 'composer:/acme/bad'];
        self::assertSame([true, true, true], array_map($locator->hasResource(...), $others));
        self::assertSame(['blog'], array_keys($locator->listResources('view:/acme')));
        self::assertSame(['/acme/blog/'], array_keys($locator->getMappings()['view']));

        $app->write(['composer.json' => "{\n,}"]);
        $locator->clearCache();
        self::assertThrows(PackageConfigException::class, "$app/composer.json, line 2", $locator->getMappings(...));
    }

    public function testADependencysMistakeFailsNoLookupOfTheProjectOrOfAnotherPackage(): void
    {
        $keys = ['view:/*', 'view/', 'view:/acme/*', 'view:/acme/blog/*', 'view:/own/*', 'view:/lone/*'];
        $bad = [['extra' => ['locator' => array_fill_keys($keys, '.') + ['view:/' => 5]]], []];
        $app = Project::install(['extra' => ['locator' => ['view:/own/' => 'views']]], ['views/a' => ''], ['acme/bad' => $bad, 'acme/blog' => self::BLOG]);
        $locator = ResourceLocator::fromComposer(self::loader("$app/vendor"));
        $uris = ['view:/own/a', 'view:/acme/blog/show.html', 'view:/own/none', 'view:/acme/none', 'view:/none'];
        self::assertSame([true, true, false, false, false], array_map($locator->hasResource(...), $uris));
        self::assertContains('view:/own/a', array_keys($locator->glob('view:/**')));
        foreach (['view:/acme/bad/a', 'view:/lone/a'] as $uri) {
            self::assertThrows(PackageConfigException::class, 'acme/bad', fn () => $locator->hasResource($uri));
        }
    }

    public function testAListingOfClassesFollowsTheClassMapAsItChanges(): void
    {
        $app = Project::install([], ['a.php' => '']);
        $locator = ResourceLocator::fromComposer($loader = self::loader("$app/vendor"));
        $loader->addClassMap(['Late\A' => "$app/a.php"]);
        self::assertSame(['A.php'], array_keys($locator->listResources('classpath:/Late')));
        $loader->addClassMap(['Late\B' => "$app/a.php"]);
        self::assertSame(['A.php', 'B.php'], array_keys($locator->listResources('classpath:/Late')));
    }

    public function testEveryKeyIsAcceptedOrNamed(): void
    {
        $accepted = ['one://' => 'one:/a', 'two:' => 'two:/a', 'three://x' => 'three:/x/a', 'FOUR:x/' => 'four:/x/a'];
        $named = ['five:/x/*' => 'five:/x/a', 'six/x' => 'six:/x/a', ' seven' => 'seven:/acme/app/a', 'eight:/../x' => 'eight:/x/a', '/nine' => 'view:/nine/a'];
        $reported = [...array_keys($named), 'my_views', 'classpath://'];
        $app = Project::install(['extra' => ['locator' => array_fill_keys([...array_keys($accepted), ...$reported], 'store')]], ['store/a' => '']);
        $locator = ResourceLocator::fromComposer(self::loader("$app/vendor"));
        foreach ($accepted as $uri) {
            self::assertSame("$app/store/a", $locator->findResource($uri));
        }
        foreach ($named as $key => $uri) {
            self::assertThrows(PackageConfigException::class, ['acme/app', "entry \"$key\""], fn () => $locator->findResource($uri));
        }
        $check = Process::locator("$app", 'check');
        preg_match_all('~extra\.locator entry "(.*?)"~', $check->out, $keys);
        self::assertSame(1, $check->status);
        self::assertEqualsCanonicalizing($reported, $keys[1]);
    }

    public function testMetadataIsReadOnFirstNeedAndOnce(): void
    {
        $app = Project::install([], [], ['acme/blog' => self::BLOG]);
        $start = "\$loader = require '$app/vendor/autoload.php'; usleep(50000);"
            . '$find = fn ($uri) => Locator\ResourceLocator::fromComposer($loader)->hasResource($uri);';
        self::assertSame([], preg_grep('~json|installed~', self::callsOf("$start mark(); \$find('classpath:/x'); mark();", $app->path)));
        $calls = self::callsOf("$start mark(); \$find('view:/x'); \$find('view:/y'); mark();", $app->path);
        self::assertCount(1, preg_grep('~^open.*installed.json~', $calls));
    }

    public function testTheTwigPageRendersAPackagesViewAndThenTheOverride(): void
    {
        $app = RealApp::copy();
        Project::add($app, [
            'ext-locator/companion' => Process::ROOT . '/companion',
            'acme/blog' => [['extra' => ['locator' => ['view' => 'views']]], ['views/show.html.twig' => 'Package: {{ name }}']],
        ]);
        $fpm = new Fpm(['locator.composer' => 1, 'error_reporting' => E_ALL & ~E_DEPRECATED]);
        self::assertSame('Package: Twig', $fpm->get("$app/public/twig.php"));

        file_put_contents("$app/templates/show.html.twig", 'Application: {{ name }}');
        Project::change($app, fn (array $manifest) => $manifest + ['extra' => ['locator' => ['view:/acme/blog/' => 'templates']]]);
        self::assertSame('Application: Twig', $fpm->get("$app/public/twig.php"));
    }

    /** Set up as `vendor/autoload.php` would, but not registered in this process. */
    private static function loader(string $vendor): ClassLoader
    {
        class_exists(ClassLoader::class, false) || require 'Composer/Autoload/ClassLoader.php';
        $loader = new ClassLoader($vendor);
        if (is_file("$vendor/autoload.php")) {
            array_map($loader->addPsr4(...), array_keys($psr4 = require "$vendor/composer/autoload_psr4.php"), $psr4);
            array_map($loader->add(...), array_keys($psr0 = require "$vendor/composer/autoload_namespaces.php"), $psr0);
            $loader->addClassMap(require "$vendor/composer/autoload_classmap.php");
        }

        return $loader;
    }
}
