<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\Console\Command;
use Locator\Companion\Themes;

/**
 * `locator:publish` publishes the assets of each theme.
 *
 * @internal
 */
final class PublishCommand extends Command
{
    /** @var string */
    protected $signature = 'locator:publish {theme?* : The themes to publish; all and _none by default}'
        . ' {--copy : Copy the files instead of linking to them}';
    /** @var string */
    protected $description = 'Publish the assets of each theme in public/themes';

    public function handle(Themes $themes): int
    {
        /** @var list<string> $names */
        $names = $this->argument('theme');
        $say = function (string $line, bool $isError): void {
            $this->line($line, $isError ? 'error' : null);
        };

        return $themes->assets()->publish($names, $this->option('copy') === true, $say) ? self::SUCCESS : self::FAILURE;
    }
}
