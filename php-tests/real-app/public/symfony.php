<?php

declare(strict_types=1);

use App\Kernel;
use Symfony\Component\ErrorHandler\BufferingLogger;
use Symfony\Component\ErrorHandler\DebugClassLoader;
use Symfony\Component\ErrorHandler\ErrorHandler;
use Symfony\Component\HttpFoundation\Request;

require dirname(__DIR__) . '/vendor/autoload.php';

$debug = (bool) getenv('APP_DEBUG');
if ($debug) {
    // As Debug::enable(), which would also show what PHP 8.5 deprecates in Symfony 5.4's own handler.
    DebugClassLoader::enable();
    ErrorHandler::register(new ErrorHandler(new BufferingLogger(), true));
}
(new Kernel($debug ? 'dev' : 'prod', $debug))->handle(Request::create('/'))->sendContent();
