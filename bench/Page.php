<?php

declare(strict_types=1);

namespace Locator\Bench;

use Locator\Tests\Support\Fpm;
use Locator\Tests\Support\Process;
use RuntimeException;

/** The real application's pages, and how each begins. */
enum Page: string
{
    case Laravel = "<h1>Hello Laravel</h1>\n";
    case Symfony = "<h1>Hello Symfony</h1>\n";
    case Shop = "<h1>21 products, the latest Teapot</h1>\n";

    /** Its script, once it has filled the application's caches. */
    public function of(Contender $contender): string
    {
        $script = $contender->app() . '/public/' . strtolower($this->name) . '.php';
        $this->expect(Process::php([$script])->ok());

        return $script;
    }

    public function requestTo(Fpm $fpm, Contender $contender): callable
    {
        $script = $this->of($contender);

        return fn (): bool => $this->expect($fpm->get($script));
    }

    public function expect(string $body): bool
    {
        return str_starts_with($body, $this->value) ?: throw new RuntimeException("Not the $this->name page: $body");
    }
}
