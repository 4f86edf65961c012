<?php

declare(strict_types=1);

namespace App\Blog;

final class BlogBundle extends \Symfony\Component\HttpKernel\Bundle\Bundle
{
}
