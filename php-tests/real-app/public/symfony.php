<?php

declare(strict_types=1);

use App\Kernel;
use Symfony\Component\ErrorHandler\Debug;
use Symfony\Component\HttpFoundation\Request;

require dirname(__DIR__) . '/vendor/autoload.php';

$debug = (bool) getenv('APP_DEBUG');
if ($debug) {
    Debug::enable();
}
(new Kernel($debug ? 'dev' : 'prod', $debug))->handle(Request::create('/'))->sendContent();
