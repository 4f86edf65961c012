<?php

declare(strict_types=1);

// Answers the requests in input.json, each with a line of JSON. The arguments are the framework's script and the mode.

error_reporting(E_ALL & ~E_DEPRECATED & ~E_USER_DEPRECATED);
$isCopy = is_file('is-a-copy');
$mode = $argv[2];
// An address differs from the copy's, so what is compared is the file that it serves, and what it has kept.
$fetch = static function (string $url): string {
    $parts = parse_url($url) + ['host' => '', 'query' => '', 'fragment' => ''];
    $file = 'public' . rawurldecode($parts['path']);
    $query = preg_replace('~&?v=[0-9a-f]{16}$~', '', $parts['query']);

    return "$parts[host] " . (is_file($file) ? file_get_contents($file) : 404) . " ?$query #$parts[fragment]";
};
[$answer, $end, $themes] = require $argv[1];

$say = static function (array $request) use ($answer): void {
    try {
        $text = $answer(...$request);
    } catch (Throwable) {
        // The words differ where they name a path, or say whether a template was being compiled.
        $text = 'error';
    }
    echo json_encode(trim(preg_replace('~\s+~', ' ', $text))), "\n";
};
foreach (json_decode(file_get_contents('input.json'), true) as $number => $input) {
    if (!$isCopy) {
        // One process serves them all, as requests that end and as work within a request.
        $number % 3 === 0 ? $themes->with($input[0], fn () => $say($input[1])) : $themes->select($input[0]);
        $number % 3 === 0 || $say($input[1]);
        $number % 4 === 0 && $end();
    } elseif (pcntl_fork() === 0) {
        // A copy that never ends loses its answer, and so fails the test.
        pcntl_alarm(20);
        $say($input);
        posix_kill(getmypid(), SIGKILL);
    } else {
        pcntl_wait($status);
    }
}
