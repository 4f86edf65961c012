<?php

declare(strict_types=1);

namespace Locator\Measure;

/** A GET request, with the parameters that a web server would pass for it. */
final class Page
{
    /** @var array<array-key, string> */
    private array $parameters;
    private readonly float $patience;

    public function __construct(Job $job, public readonly string $uri)
    {
        $script = $job->one('script');
        $url = [];
        preg_match('~^(?:(https?)://([^/?#]*))?([^?#]*)(?:\?([^#]*))?~', $uri, $url);
        [$path, $query] = [($url[3] ?? '') ?: '/', $url[4] ?? ''];
        $name = self::scriptName($script, $path);
        $this->parameters = [
            'GATEWAY_INTERFACE' => 'CGI/1.1',
            'SERVER_PROTOCOL' => 'HTTP/1.1',
            'SERVER_SOFTWARE' => 'locator',
            'REDIRECT_STATUS' => '200',
            'REMOTE_ADDR' => '127.0.0.1',
            'SERVER_ADDR' => '127.0.0.1',
            'HTTP_HOST' => ($url[2] ?? '') ?: 'localhost',
            'HTTP_ACCEPT' => 'text/html,*/*',
            'HTTP_USER_AGENT' => 'locator measure',
            'DOCUMENT_ROOT' => substr($script, 0, -strlen($name)),
            'SCRIPT_FILENAME' => $script,
            'SCRIPT_NAME' => $name,
            'REQUEST_URI' => $path . ($query === '' ? '' : "?$query"),
            'QUERY_STRING' => $query,
            ...(str_starts_with($path, "$name/") ? ['PATH_INFO' => rawurldecode(substr($path, strlen($name)))] : []),
            ...(($url[1] ?? '') === 'https' ? ['HTTPS' => 'on'] : []),
        ];
        foreach ($job->all('param') as $parameter) {
            [$key, $value] = Job::split($parameter);
            $this->parameters[$key] = $value;
        }
        $host = parse_url('//' . $this->parameters['HTTP_HOST']) ?: [];
        $isSecure = ($this->parameters['HTTPS'] ?? 'off') !== 'off';
        $this->parameters += [
            'SERVER_NAME' => $host['host'] ?? 'localhost',
            'SERVER_PORT' => (string) ($host['port'] ?? ($isSecure ? 443 : 80)),
            'REQUEST_SCHEME' => $isSecure ? 'https' : 'http',
        ];
        $this->parameters['REQUEST_METHOD'] = 'GET';
        $this->patience = max(10.0, $job->number('seconds'));
    }

    public function askOf(Server $server): Response
    {
        return FastCgi::receive($server->send($this->parameters), $this->patience);
    }

    /**
     * A server's first request compiles the application. Doing that side by side leaves more time for measuring.
     *
     * @param array<int, Server> $servers
     */
    public function prime(array $servers): void
    {
        foreach (array_map(fn (Server $server): mixed => $server->send($this->parameters), $servers) as $socket) {
            FastCgi::receive($socket, $this->patience);
        }
    }

    /** As a browser does. Otherwise each request would leave a new session in the application's storage. */
    public function keepCookies(Response $response): void
    {
        $cookies = array_map(static fn (string $it): string => explode(';', $it)[0], $response->headers('Set-Cookie'));
        $this->parameters += $cookies === [] ? [] : ['HTTP_COOKIE' => implode('; ', $cookies)];
    }

    /** The script lies in the document root, unless the path starts with its directories, as /admin/login can. */
    private static function scriptName(string $script, string $path): string
    {
        $name = '/' . basename($script);
        $directories = '';
        foreach (array_reverse(explode('/', trim(dirname($script), '/'))) as $directory) {
            $directories = "/$directory$directories";
            if ($directory !== '' && str_starts_with($path, "$directories/")) {
                $name = "$directories/" . basename($script);
            }
        }

        return $name;
    }
}
