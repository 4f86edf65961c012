<?php

declare(strict_types=1);

namespace App\Tests;

use PHPUnit\Framework\TestCase;
use Psr\Log\LoggerInterface;
use Symfony\Component\Yaml\Yaml;

final class ExampleTest extends TestCase
{
    public function testMocksAnAutoloadedInterface(): void
    {
        $this->assertInstanceOf(LoggerInterface::class, $this->createMock(LoggerInterface::class));
    }

    /** @runInSeparateProcess */
    public function testAutoloadsInAChildProcess(): void
    {
        $this->assertSame(['a' => 1], Yaml::parse('a: 1'));
    }
}
