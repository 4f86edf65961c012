<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Closure;
use Illuminate\Contracts\Config\Repository;
use Illuminate\Foundation\Http\Kernel;
use Illuminate\Http\Request;
use Locator\Companion\Hosts;
use Locator\Companion\Themes;
use ReflectionProperty;
use Symfony\Component\HttpFoundation\Exception\SuspiciousOperationException;

/**
 * The global middleware for the setting `hosts`.
 *
 * @internal
 */
final class SelectThemeByHost
{
    public function __construct(private readonly Themes $themes, private readonly Repository $config)
    {
    }

    /** It comes first, for the error pages of all others, and again once Laravel knows the host that a proxy names. */
    public static function addTo(object $kernel): void
    {
        if (!$kernel instanceof Kernel) {
            return;
        }
        $property = new ReflectionProperty(Kernel::class, 'middleware');
        /** @var array<string|object> $others */
        $others = $property->getValue($kernel);
        $all = [self::class];
        foreach ($others as $other) {
            array_push($all, $other, ...is_string($other) && str_contains($other, 'TrustProxies') ? [self::class] : []);
        }
        $property->setValue($kernel, $all);
    }

    /** @param Closure(Request): mixed $next */
    public function handle(Request $request, Closure $next): mixed
    {
        try {
            $this->select($request, $request->getHost());
        } catch (SuspiciousOperationException) {
            // It is for the application to refuse such a host.
        }

        return $next($request);
    }

    private function select(Request $request, string $host): void
    {
        /** @var array{string|null, string|null} $first The host at the first call, and the theme before it. */
        $first = $request->attributes->get(self::class, [null, $this->themes->current()]);
        if ($first[0] === $host) {
            return;
        }
        if ($first[0] !== null) {
            // That was only the proxy's name for this server, so what it selected does not hold.
            $this->themes->select($first[1]);
        }
        $request->attributes->set(self::class, [$host, $first[1]]);
        /** @var array<string, string|null> $hosts */
        $hosts = $this->config->get('locator.hosts');
        (new Hosts($this->themes, $hosts))->select($host);
    }
}
