<?php

declare(strict_types=1);

// Boots the generated Laravel application, and gives serve.php what it needs.

use Illuminate\Contracts\Console\Kernel;
use Illuminate\Contracts\Debug\ExceptionHandler;
use Illuminate\Foundation\Console;
use Illuminate\Mail\Mailable;
use Illuminate\Pagination\LengthAwarePaginator;
use Symfony\Component\HttpKernel\Exception\HttpException;

require_once getenv('LOCATOR_FRAMEWORKS') ?: 'Illuminate/autoload.php';
require 'vendor/autoload.php';

exec('rm -rf compiled bootstrap public/themes; mkdir -p compiled bootstrap/cache lang');
$isCopy && file_put_contents('bootstrap/cache/packages.php', '<?php return [];');
$boot = static function (): Illuminate\Foundation\Application {
    $app = new Illuminate\Foundation\Application(getcwd());
    $app->useLangPath(getcwd() . '/lang')->useStoragePath(getcwd());
    $app->singleton(ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
    $app->singleton(Kernel::class, Console\Kernel::class);
    $app->make(Kernel::class)->bootstrap();
    error_reporting(E_ALL & ~E_DEPRECATED & ~E_USER_DEPRECATED);
    $app->instance('request', Illuminate\Http\Request::create('/'));

    return $app;
};
if ($mode === 'warmed' && pcntl_fork() === 0) {
    exec('find . -name "*.blade.php" -exec touch -d "-1 minute" {} +');
    $console = $boot()->make(Kernel::class);
    $console->registerCommand(new Console\ViewClearCommand(app('files')));
    $console->registerCommand(new Console\ViewCacheCommand());
    exit($console->call('view:cache'));
} elseif ($mode === 'warmed' && pcntl_wait($status) && $status !== 0) {
    exit(1);
}
$app = $boot();
if (!$isCopy && $mode !== 'debug') {
    $app->make(Kernel::class)->call('locator:publish', ['--copy' => $mode === 'warmed']) === 0 || exit(1);
}

$send = static function (Closure $build): string {
    $mail = new class extends Mailable {
        public function build(): void
        {
        }
    };
    app('mailer')->send($build($mail->to('a@example.com')->from('b@example.com')));
    $mailer = app('mailer');
    if (method_exists($mailer, 'getSwiftMailer')) {
        $sent = $mailer->getSwiftMailer()->getTransport()->messages()->last();

        return $sent->getBody() . ($sent->getChildren()[0] ?? null)?->getBody();
    }
    $sent = $mailer->getSymfonyTransport()->messages()->last()->getOriginalMessage();

    return $sent->getHtmlBody() . $sent->getTextBody();
};
$inline = static function (string $code): string {
    file_put_contents($file = 'compiled/' . md5($code) . '.blade.php', $code);
    touch($file, 1);

    return view()->file($file)->render();
};
$answer = static fn (string $kind, mixed $name = null, mixed ...$more): string => match ($kind) {
    'view' => view($name, ['slot' => ''])->render(),
    'exists' => json_encode(view()->exists($name)),
    'file' => view()->file(resource_path("views/$name.blade.php"))->render(),
    'component' => $inline("<x-$name>in</x-$name>"),
    'dynamic' => $inline("<x-dynamic-component component='$name'>in</x-dynamic-component>"),
    'error' => app(ExceptionHandler::class)->render(request(), new HttpException($name))->getContent(),
    'pages' => (string) (new LengthAwarePaginator([1], 3, 1))->links(),
    'mail' => $send(fn (Mailable $mail) => $mail->view($name)),
    'markdown' => $send(fn (Mailable $mail) => $mail->markdown('markdown')),
    'asset' => $fetch(asset($name)),
    'bundle' => $fetch(app(Illuminate\Foundation\Vite::class)->asset($name)),
    'message' => json_encode([
        __($name, [], $more[0]),
        $name === 'shop.items' ? trans_choice($name, $more[1], [], $more[0]) : app('translator')->has($name),
    ]),
};

return [$answer, $app->terminate(...), $isCopy ? null : $app->make(Locator\Companion\Themes::class)];
