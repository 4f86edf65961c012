<?php

declare(strict_types=1);

namespace Locator\Measure;

/** What the command has asked for, and the way back to it. mod.rs is the other end of both. */
final class Job
{
    /** @var array<string, list<string>> */
    private array $values = [];

    /** @param list<string> $words Each is a key, `=` and a value. */
    public function __construct(array $words)
    {
        foreach ($words as $word) {
            [$key, $value] = self::split($word);
            $this->values[$key][] = $value;
        }
    }

    /** @return array{string, string} */
    public static function split(string $assignment): array
    {
        $parts = explode('=', $assignment, 2);

        return [$parts[0], $parts[1] ?? ''];
    }

    /** @return list<string> */
    public function all(string $key): array
    {
        return $this->values[$key] ?? [];
    }

    public function one(string $key): string
    {
        return $this->values[$key][0] ?? '';
    }

    public function number(string $key): float
    {
        return floatval($this->one($key));
    }

    public static function tell(string $kind, mixed $what): void
    {
        echo json_encode([$kind => $what], JSON_INVALID_UTF8_SUBSTITUTE | JSON_THROW_ON_ERROR), "\n";
    }
}
