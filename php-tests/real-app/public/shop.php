<?php

declare(strict_types=1);

use App\Shop;
use Symfony\Component\HttpFoundation\Request;

require dirname(__DIR__) . '/vendor/autoload.php';

$product = ['name' => 'Teapot', 'stock' => '3', 'supplier' => 'orders@example.com'];
(new Shop(dirname(__DIR__)))->handle(Request::create('/', 'POST', ['product' => $product]))->sendContent();
