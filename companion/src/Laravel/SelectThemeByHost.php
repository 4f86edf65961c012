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
        /** @var array<string, string|null> $hosts */
        $hosts = $this->config->get('locator.hosts');
        try {
            (new Hosts($this->themes, $hosts))->select($request->getHost());
        } catch (SuspiciousOperationException) {
            // It is for the application to refuse such a host.
        }

        return $next($request);
    }
}
