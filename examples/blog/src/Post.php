<?php

declare(strict_types=1);

namespace Blog;

final class Post
{
    public function __construct(public readonly string $title)
    {
    }
}
