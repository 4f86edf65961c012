<?php

declare(strict_types=1);

namespace Locator\Measure;

/** Just enough FastCGI to ask PHP for a page. The command, the tests and the benchmarks all use it. */
final class FastCgi
{
    private const BEGIN_REQUEST = 1;
    private const END_REQUEST = 3;
    private const PARAMETERS = 4;
    private const INPUT = 5;
    private const OUTPUT = 6;
    private const ERRORS = 7;
    private const LARGEST_ANSWER = 256 << 20;

    /**
     * @param array<array-key, string> $parameters
     * @return resource For receive().
     */
    public static function send(string $address, array $parameters): mixed
    {
        $pairs = '';
        foreach ($parameters as $name => $value) {
            $pair = pack('NN', strlen((string) $name) | 1 << 31, strlen($value) | 1 << 31) . $name . $value;
            // PHP cannot read a pair that is split between records.
            $pairs .= strlen($pair) < 65_000 ? self::record(self::PARAMETERS, $pair)
                : throw new Failure("The parameter $name is too long for FastCGI.");
        }
        $socket = @stream_socket_client($address);
        if ($socket === false) {
            throw new Failure("PHP does not listen at $address.");
        }
        $begin = self::record(self::BEGIN_REQUEST, pack('nx6', 1));
        fwrite($socket, $begin . $pairs . self::record(self::PARAMETERS, '') . self::record(self::INPUT, ''));
        // A worker waits for the end of what is sent before it takes its next request.
        stream_socket_shutdown($socket, STREAM_SHUT_WR);

        return $socket;
    }

    /**
     * Reads to the end of the connection. PHP closes that when it has shut the request down, or when the script calls
     * fastcgi_finish_request().
     *
     * @param resource $socket
     */
    public static function receive(mixed $socket, float $seconds): Response
    {
        $end = microtime(true) + $seconds;
        $stream = '';
        while (!feof($socket)) {
            $left = $end - microtime(true);
            if ($left <= 0) {
                throw new Failure("The page hangs: its answer had not ended after $seconds seconds.");
            } elseif (strlen($stream) > self::LARGEST_ANSWER) {
                throw new Failure('The answer does not end: it has passed 256 MB.');
            }
            stream_set_timeout($socket, (int) $left, 1000 + (int) (fmod($left, 1) * 999_000));
            $stream .= (string) @fread($socket, 1 << 16);
        }
        fclose($socket);
        $texts = [];
        $type = 0;
        for ($at = 0; $at + 8 <= strlen($stream); $at += 8 + $length + ord($stream[$at + 6])) {
            $type = ord($stream[$at + 1]);
            $length = ord($stream[$at + 4]) << 8 | ord($stream[$at + 5]);
            $texts[$type][] = substr($stream, $at + 8, $length);
        }
        $output = implode($texts[self::OUTPUT] ?? []);

        return $type === self::END_REQUEST ? new Response($output, implode($texts[self::ERRORS] ?? []))
            : throw new Failure(rtrim('The worker died before it had answered. ' . substr($output, 0, 200)));
    }

    private static function record(int $type, string $body): string
    {
        return pack('CCnnxx', 1, $type, 1, strlen($body)) . $body;
    }
}
