<?php

declare(strict_types=1);

namespace Locator\Measure;

/** A master process of PHP-FPM or php-cgi with one worker, and so with an OPcache of its own. */
final class Server
{
    private const SECONDS_TO_START = 60;

    private static int $count = 0;
    public readonly string $home;
    /** @var resource */
    private readonly mixed $process;
    private readonly int $pid;

    /** @param bool $isProbed Whether each request writes a report. See probe.php. */
    public function __construct(Setup $setup, bool $isProbed = false)
    {
        $home = $this->home = sprintf('%s/%04d', __DIR__, ++self::$count);
        mkdir($home);
        $settings = ["error_log=\"$home/log\""];
        $variables = ['PHP_FCGI_CHILDREN' => '0', 'PHP_FCGI_MAX_REQUESTS' => '0'];
        if ($setup->isOn('opcache.file_cache')) {
            $settings[] = "opcache.file_cache=\"$home\"";
        }
        if ($setup->isOn('open_basedir')) {
            $settings[] = "open_basedir=\"{$setup->setting('open_basedir')}:" . __DIR__ . '"';
        }
        if ($isProbed) {
            $settings[] = 'auto_prepend_file="' . __DIR__ . '/probe.php"';
            $variables['LOCATOR_REPORT'] = "$home/report";
            $variables['LOCATOR_PREPEND'] = (string) $setup->setting('auto_prepend_file');
        }
        file_put_contents("$home/fpm.conf", <<<CONF
            error_log = "$home/log"
            log_level = warning
            [measure]
            listen = "$home/socket"
            pm = static
            pm.max_children = 1
            clear_env = no
            security.limit_extensions =
            CONF);
        $listening = $setup->isFpm() ? ['-FR', '-y', "$home/fpm.conf"] : ['-b', "$home/socket"];
        $command = [$setup->program, ...$listening, ...$setup->options, ...Setup::options($settings)];
        $log = fopen("$home/log", 'a') ?: throw new Failure("Cannot write to $home.");
        $pipes = [];
        $process = proc_open($command, [1 => $log, 2 => $log], $pipes, null, $variables + getenv());
        $this->process = $process !== false ? $process : throw new Failure("Cannot start $setup->program.");
        $this->pid = proc_get_status($this->process)['pid'];
        // FPM makes a process group of its own.
        Job::tell('started', $this->pid);
        $end = time() + self::SECONDS_TO_START;
        while (@stream_socket_client("unix://$home/socket") === false) {
            if (!$this->isRunning() || time() > $end) {
                $this->stop();
                throw new Failure("$setup->program has not started. " . $this->lastComplaint());
            }
            usleep(2000);
        }
    }

    public function __destruct()
    {
        $this->stop();
    }

    /**
     * @param array<array-key, string> $parameters
     * @return resource For FastCgi::receive().
     */
    public function send(array $parameters): mixed
    {
        return FastCgi::send("unix://$this->home/socket", $parameters);
    }

    /** The last entry of the error log, without its time. */
    public function lastComplaint(): string
    {
        $entries = preg_split('~^\[\d.*?\] ~m', trim((string) @file_get_contents("$this->home/log"))) ?: [];

        return substr(explode("\n", (string) end($entries))[0], 0, 400);
    }

    private function isRunning(): bool
    {
        return proc_get_status($this->process)['running'];
    }

    /** The master gets a moment to end its worker. The command then kills what is left of its group. */
    private function stop(): void
    {
        foreach ([15, 9] as $signal) {
            if ($this->isRunning()) {
                proc_terminate($this->process, $signal);
            }
            for ($tries = 0; $tries < 500 && $this->isRunning(); $tries++) {
                usleep(1000);
            }
        }
        Job::tell('stopped', $this->pid);
    }
}
