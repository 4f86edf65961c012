<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

use RuntimeException;

/** A server process on this machine, which lives as long as the object. */
final class Server
{
    public readonly int $pid;
    /** @var resource */
    private $process;
    private readonly string $logFile;

    /**
     * @param list<string> $command
     * @param array<string, string> $environment
     */
    public function __construct(array $command, public readonly string $address, array $environment = [])
    {
        $this->logFile = new Tree() . '/log';
        $log = ['file', $this->logFile, 'a'];
        $this->process = Process::start($command, [['file', '/dev/null', 'r'], $log, $log], null, $environment);
        $this->pid = proc_get_status($this->process)['pid'];
        for ($tries = 0; !@stream_socket_client($address); $tries++) {
            if ($tries === 6000 || !proc_get_status($this->process)['running']) {
                proc_terminate($this->process);
                throw new RuntimeException("$command[0] did not start:\n" . $this->log());
            }
            usleep(10_000);
        }
    }

    public function __destruct()
    {
        proc_terminate($this->process);
        proc_close($this->process);
    }

    /** `127.0.0.1:port`, for a port that is free now. */
    public static function loopback(): string
    {
        return stream_socket_get_name(stream_socket_server('tcp://127.0.0.1:0'), false);
    }

    public function log(): string
    {
        return file_get_contents($this->logFile);
    }
}
