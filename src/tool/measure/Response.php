<?php

declare(strict_types=1);

namespace Locator\Measure;

/** What a worker has answered. */
final class Response
{
    public readonly string $body;
    public readonly int $status;
    private readonly string $head;

    /** @param string $errors What PHP has logged to the web server. */
    public function __construct(string $output, public readonly string $errors)
    {
        $parts = explode("\r\n\r\n", $output, 2);
        $this->head = $parts[0];
        $this->body = $parts[1] ?? '';
        $this->status = (int) ($this->headers('Status')[0] ?? 200);
    }

    /** @return list<string> */
    public function headers(string $name): array
    {
        $values = [];
        foreach (explode("\r\n", $this->head) as $line) {
            if (stripos($line, "$name:") === 0) {
                $values[] = trim(substr($line, strlen($name) + 1));
            }
        }

        return $values;
    }
}
