<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** One of the ways in which PHP runs a page. */
interface Sapi
{
    /**
     * What the page prints.
     *
     * @param array<string, string> $query What it finds in $_GET.
     */
    public function get(string $script, array $query = []): string;
}
