<?php

declare(strict_types=1);

namespace Locator\Measure;

/** How one side's servers are started: the program, its options, and the settings that result. */
final class Setup
{
    /** Composer's side has the extension too, since its totals show that no feature was at work. */
    private const COMPOSERS = ['locator.composer=0', 'locator.auto_preload=0', 'locator.vendor_ttl=0'];
    /** A release that was installed a moment ago is cached as it will be later, and no request is recorded. */
    private const BOTH = ['opcache.file_update_protection=0', 'locator.record_dir='];

    private readonly string $information;

    /** @param list<string> $options */
    private function __construct(public readonly string $program, public readonly array $options)
    {
        $this->information = self::output([$program, ...$options, ...($this->isFpm() ? ['-R'] : []), '-i']);
    }

    /** @return array{self, self} Composer's side, and ours. */
    public static function both(Job $job): array
    {
        $program = self::findProgram();
        $plain = new self($program, $job->all('option'));
        $load = $plain->setting('locator.bind') === null ? ["extension=\"{$job->one('library')}\""] : [];
        $composers = $plain->with([...$load, ...self::BOTH, ...self::COMPOSERS]);
        if ($composers->setting('locator.vendor_ttl') === null) {
            $output = substr(trim(strip_tags($composers->information)), 0, 400);
            throw new Failure("$program does not run with this version of the extension. It says: $output");
        }
        foreach ($job->all('set') as $setting) {
            [$name] = Job::split($setting);
            if ($composers->setting($name) === null) {
                throw new Failure("--set names $name, but $program has no such setting.");
            }
        }
        $ours = $plain->with([...$load, ...self::BOTH, 'locator.composer=1', ...$job->all('set')]);
        $refusal = [];
        if (preg_match('~Warning(?:</b>)?: +(.*locator\..*)~', $ours->information, $refusal) === 1) {
            throw new Failure('PHP refuses a setting: ' . html_entity_decode(strip_tags($refusal[1] ?? '')));
        }

        return [$composers, $ours];
    }

    public function isFpm(): bool
    {
        return !str_contains(basename($this->program), 'cgi');
    }

    /** Empty if the setting has no value, and null if there is no such setting. */
    public function setting(string $name): ?string
    {
        // FPM prints text, and php-cgi prints HTML.
        $pattern = '~^(?:<tr><td class="e">)?%s(?: => | ?</td><td class="v">)(.*?)(?: => | ?</td>|$)~m';
        $row = [];
        if (preg_match(sprintf($pattern, preg_quote($name, '~')), $this->information, $row) !== 1) {
            return null;
        }
        $value = html_entity_decode(strip_tags($row[1] ?? ''));

        return $value === 'no value' ? '' : $value;
    }

    public function isOn(string $name): bool
    {
        return !in_array(strtolower($this->setting($name) ?? ''), ['', '0', 'off', 'no', 'false'], true);
    }

    /**
     * @param list<string> $settings
     * @return list<string>
     */
    public static function options(array $settings): array
    {
        return array_map(static fn (string $setting): string => "-d$setting", $settings);
    }

    /** @param list<string> $settings */
    private function with(array $settings): self
    {
        return new self($this->program, [...$this->options, ...self::options($settings)]);
    }

    /** One of the version that runs the command, since the extension is built for that. */
    private static function findProgram(): string
    {
        foreach (['PHP_FPM', 'PHP_CGI'] as $variable) {
            $named = (string) getenv($variable);
            if ($named !== '') {
                return is_file($named) && is_executable($named) ? $named
                    : throw new Failure("$variable names $named, which is no program.");
            }
        }
        $version = PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION;
        $path = explode(':', (string) getenv('PATH'));
        $directories = [dirname(PHP_BINARY, 2) . '/sbin', dirname(PHP_BINARY), ...$path];
        foreach (['php-fpm', 'php-cgi'] as $name) {
            foreach ($directories as $directory) {
                foreach ([$version, str_replace('.', '', $version), ''] as $suffix) {
                    $file = "$directory/$name$suffix";
                    if (is_executable($file) && str_starts_with(self::output([$file, '-n', '-v']), "PHP $version.")) {
                        return $file;
                    }
                }
            }
        }
        throw new Failure(
            "There is neither a php-fpm nor a php-cgi of PHP $version here. Install one (php$version-fpm on Debian), "
            . 'or name it in the environment variable PHP_FPM or PHP_CGI.',
        );
    }

    /** @param list<string> $command */
    private static function output(array $command): string
    {
        return (string) shell_exec(implode(' ', array_map(escapeshellarg(...), $command)) . ' 2>&1');
    }
}
