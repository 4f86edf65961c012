<?php

declare(strict_types=1);

namespace Locator\Measure;

/**
 * One request to a probed worker: its answer, and what probe.php has seen.
 *
 * @phpstan-type Counts array{loaded: int, bound: int, preloaded: int}
 * @phpstan-type Report array{
 *     files: array<string, string>,
 *     fatal: ?string,
 *     loaders: list<array{class: string, native: bool, reason: ?string}>,
 *     reason: ?string,
 *     autoPreloadReason: ?string,
 *     vendors: list<array{directory: string, trusted: bool, reason: ?string}>,
 * }
 */
final class Visit
{
    public readonly Response $response;
    /** @var Report */
    public readonly array $report;
    /** @var Counts */
    public readonly array $counts;
    /** Why the page has failed, if it has. */
    public readonly ?string $failure;

    public function __construct(Page $page, Server $server)
    {
        $before = self::totals($server);
        @unlink("$server->home/report");
        $this->response = $page->askOf($server);
        // The only worker answers this once the page has ended, which may be later than the page's answer.
        $after = self::totals($server);
        $this->counts = [
            'loaded' => $after['loaded'] - $before['loaded'],
            'bound' => $after['bound'] - $before['bound'],
            'preloaded' => $after['preloaded'] - $before['preloaded'],
        ];
        $text = @file_get_contents("$server->home/report");
        $complaint = trim($this->response->errors) ?: $server->lastComplaint();
        if ($text === false) {
            throw new Failure(rtrim(
                "The page answered with the status {$this->response->status}, but what it loads cannot be seen. "
                . "That is so if a .user.ini sets auto_prepend_file. $complaint",
            ));
        }
        /** @var Report $report */
        $report = unserialize($text);
        $this->report = $report;
        $this->failure = $report['fatal'] ?? ($this->response->status < 500 ? null
            : "its status is {$this->response->status}. " . ($complaint ?: "The application's own log may say why."));
    }

    /** @return Counts */
    private static function totals(Server $server): array
    {
        $script = ['SCRIPT_FILENAME' => __DIR__ . '/probe.php', 'REQUEST_METHOD' => 'GET', 'REDIRECT_STATUS' => '200'];
        $body = FastCgi::receive($server->send($script), 60)->body;

        /** @var Counts */
        return @unserialize($body) ?: throw new Failure('The worker tells no totals: ' . substr($body, 0, 400));
    }
}
