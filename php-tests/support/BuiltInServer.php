<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/** `php -S` on the loopback address, which serves the scripts below the temporary directory. */
final class BuiltInServer implements Sapi
{
    private readonly Server $server;
    private readonly string $root;
    private readonly string $host;

    /** @param array<string, string|int> $ini */
    public function __construct(array $ini = [], bool $hasExtension = true)
    {
        [$this->root, $this->host] = [realpath(sys_get_temp_dir()), Server::loopback()];
        $settings = Process::configuration($ini + ['display_errors' => 1, 'opcache.enable' => 1], $hasExtension);
        $command = [PHP_BINARY, ...$settings, '-S', $this->host, '-t', $this->root];
        $this->server = new Server($command, "tcp://$this->host");
    }

    /** @param array<string, string> $query */
    public function get(string $script, array $query = []): string
    {
        $url = "http://$this->host" . substr($script, strlen($this->root)) . '?' . http_build_query($query);
        $body = @file_get_contents($url, false, stream_context_create(['http' => ['ignore_errors' => true]]));

        return $body === false ? throw new RuntimeException("The server died:\n" . $this->server->log()) : $body;
    }
}
