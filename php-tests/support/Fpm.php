<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use Locator\Measure\FastCgi;
use RuntimeException;

/** A real php-fpm with OPcache on. */
final class Fpm implements Sapi
{
    public readonly Server $server;
    private readonly Tree $home;
    private ?string $otherAddress = null;

    /**
     * @param array<string, string|int|list<string>> $ini `TEMP` stands for a directory of this server's own.
     * @param list<string> $tool A command that runs FPM in its own process, such as `strace -D`.
     * @param string $pool More lines for the pool's configuration.
     */
    public function __construct(
        array $ini = [],
        int $workers = 1,
        bool $hasExtension = true,
        bool $overTcp = false,
        array $tool = [],
        string $pool = '',
    ) {
        $this->home = $home = new Tree();
        $listen = $overTcp ? Server::loopback() : "$home/socket";
        $home->write(['fpm.conf' => <<<CONF
            error_log = $home/log
            log_level = warning
            [www]
            listen = $listen
            pm = static
            pm.max_children = $workers
            clear_env = no
            catch_workers_output = yes
            $pool
            CONF]);
        $ini = array_map(static fn (mixed $value): mixed => $value === 'TEMP' ? $home->path : $value, $ini);
        $ini += ['display_errors' => 1, 'opcache.enable' => 1, 'opcache.preload_user' => exec('id -un')];
        $settings = Process::configuration($ini, $hasExtension);
        $command = [Process::setting('PHP_FPM'), '-FR', '-y', "$home/fpm.conf", ...$settings];
        $this->server = new Server([...$tool, ...$command], ($overTcp ? 'tcp://' : 'unix://') . $listen);
        // FPM listens before it has forked its workers.
        for ($tries = 0; count($this->workers()) < $workers && $tries < 3000; $tries++) {
            usleep(10_000);
        }
    }

    /** The same server, asked on the socket of a further pool that its configuration has. */
    public function otherPool(string $socket): self
    {
        $other = clone $this;
        $other->otherAddress = "unix://$socket";

        return $other;
    }

    /**
     * The body of the response.
     *
     * @param array<string, string> $query
     * @param array<string, string> $parameters
     */
    public function get(string $script, array $query = [], array $parameters = []): string
    {
        return self::receive($this->send($script, $query, $parameters));
    }

    /**
     * @param array<string, string> $query
     * @param array<string, string> $parameters
     * @return resource For receive().
     */
    public function send(string $script, array $query = [], array $parameters = []): mixed
    {
        $parameters += ['SCRIPT_FILENAME' => $script, 'REQUEST_METHOD' => 'GET'];
        $parameters += ['QUERY_STRING' => http_build_query($query)];

        return FastCgi::send($this->otherAddress ?? $this->server->address, $parameters);
    }

    /** @param resource $socket */
    public static function receive(mixed $socket): string
    {
        // A page may run under valgrind.
        return FastCgi::receive($socket, 1800)->body;
    }

    /** Everything that FPM and PHP have complained of. */
    public function log(): string
    {
        return $this->server->log() . file_get_contents("$this->home/log");
    }

    /** @return list<int> */
    public function workers(): array
    {
        $children = Process::run(['pgrep', '-P', (string) $this->server->pid])->out;

        return array_map('intval', array_filter(explode("\n", $children)));
    }

    /** Has the only worker replaced by a new one, which finds OPcache as the old one has left it. */
    public function replaceWorker(): int
    {
        [$old] = $this->workers();
        Process::run(['kill', '-QUIT', (string) $old])->ok();
        for ($tries = 0; !($new = array_diff($this->workers(), [$old])) && $tries < 3000; $tries++) {
            usleep(10_000);
        }

        return current($new) ?: throw new RuntimeException('FPM has started no new worker');
    }

    /** The memory that a process has of its own, in bytes: OPcache's shared memory and mapped files are left out. */
    public static function residentBytes(int $pid): int
    {
        preg_match('~^RssAnon:\s*(\d+) kB~m', file_get_contents("/proc/$pid/status"), $match);

        return 1024 * (int) $match[1];
    }
}
