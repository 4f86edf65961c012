<?php

declare(strict_types=1);

use Illuminate\Contracts\Debug\ExceptionHandler;
use Illuminate\Contracts\View\View;
use Illuminate\Foundation\Application;
use Illuminate\Foundation\Exceptions\Handler;
use Illuminate\Foundation\Http\Kernel;
use Illuminate\Http\Request;
use Illuminate\Support\Str;

require dirname(__DIR__) . '/vendor/autoload.php';

// PHP 8.4 deprecates some of this class, and Laravel would load it while it has every notice on display.
class_exists(Str::class);

$app = new Application(dirname(__DIR__));
$app->useStoragePath(dirname(__DIR__) . '/var');
$app->singleton(ExceptionHandler::class, Handler::class);
$app->booted(static function (): void {
    // `Route` and `Validator` are aliases, served by Laravel's own autoloader on the same stack.
    Route::get('/', static function (): View {
        return view('hello', Validator::validate(['name' => 'Laravel'], ['name' => 'required']));
    });
});
$app->make(Kernel::class)->handle(Request::create('/'))->sendContent();
