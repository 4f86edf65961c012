<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Console\Command;
use Illuminate\Foundation\Application;
use Illuminate\Foundation\Exceptions\RegisterErrorViewPaths;
use Illuminate\Mail\Markdown;
use Illuminate\Translation\Translator;
use Illuminate\View\Factory;
use Locator\Companion\Overlay;
use Locator\Companion\ThemeReport;
use Locator\Companion\Themes;

/**
 * `locator:themes` lists each file of a theme with the file that it overrides.
 *
 * @internal
 */
final class ThemesCommand extends Command
{
    /** @var string */
    protected $signature = 'locator:themes {theme?* : The themes to show; all by default}';
    /** @var string */
    protected $description = 'List each file of a theme with the file that it overrides';

    public function handle(Application $app, Themes $themes, Factory $views, Markdown $markdown): int
    {
        // Laravel registers the namespaces `errors` and `mail` only when it is about to use them.
        (new RegisterErrorViewPaths())();
        /** @var ThemeFinder $finder */
        $finder = $views->getFinder();
        $endings = array_values(array_map(static fn (mixed $ending): string => ".$ending", $finder->getExtensions()));
        $searches = [[$finder->overlay, array_values(array_map(strval(...), $finder->getPaths())), $endings]];
        foreach ([$markdown->htmlComponentPaths(), $markdown->textComponentPaths()] as $mail) {
            $finder->replaceNamespace('mail', $mail);
            foreach (array_keys($finder->getHints()) as $namespace) {
                $searches[] = [$finder->overlay, $finder->directoriesOf("$namespace"), $endings];
            }
        }

        $overlay = new Overlay($themes, 'translation', $app->langPath());
        $searches[] = [$overlay, [$overlay->directory], ['']];
        /** @var Translator|null $translator */
        $translator = $app->bound('translator') ? $app->make('translator') : null;
        foreach (array_map(strval(...), $translator?->getLoader()->namespaces() ?? []) as $namespace => $directory) {
            $searches[] = [$overlay, ["$overlay->directory/vendor/$namespace", $directory], ['']];
        }

        if (!empty(config('locator.theme_assets'))) {
            $searches[] = [new Overlay($themes, 'asset', $app->publicPath()), [$app->publicPath()], ['']];
        }

        /** @var list<string> $names */
        $names = $this->argument('theme');
        array_map($this->line(...), (new ThemeReport($themes, $searches))->lines($names));

        return self::SUCCESS;
    }
}
