<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** PHP's command line with OPcache on. Each page is a new process. */
final class CommandLine implements Sapi
{
    /** @param array<string, string|int> $ini */
    public function __construct(private readonly array $ini = [], private readonly bool $hasExtension = true)
    {
    }

    /**
     * The command line fills no $_GET, so a page that needs the query reads the variable QUERY_STRING.
     *
     * @param array<string, string> $query
     */
    public function get(string $script, array $query = []): string
    {
        $ini = $this->ini + ['display_errors' => 1, 'log_errors' => 0, 'opcache.enable_cli' => 1];
        $command = [PHP_BINARY, ...Process::configuration($ini, $this->hasExtension), $script];

        return Process::run($command, dirname($script), ['QUERY_STRING' => http_build_query($query)])->ok();
    }
}
