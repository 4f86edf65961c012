<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A page that dies in a chosen way, inside a chosen piece of code that the extension has called. */
final class Mishaps
{
    public const INI = ['memory_limit' => '16M', 'log_errors' => 0];
    public const HEALTHY = 'A B C done';
    /** What the page prints for each way. A logger's exception is swallowed. */
    public const OUTCOMES = [
        'exit' => '~^A bye$~',
        'fatal' => '~^A \s*Fatal error: Cannot .*stdClass~',
        'memory' => '~^A \s*Fatal error: Allowed memory~',
        'timeout' => '~^A \s*Fatal error: Maximum execution time~',
        'throw' => '~^A (\s*Fatal error: Uncaught Exception: mine|B C done$)~',
        'fiber' => '~^A suspended B C done$~',
        'abandoned fiber' => '~^A suspended \s*Fatal error: Cannot .*stdClass~',
    ];

    public readonly string $page;

    public function __construct()
    {
        $this->page = Project::install(['autoload' => ['psr-4' => ['' => 'src']]], [
            'src/A.php' => Tree::declare('A', 'A '),
            'src/B.php' => Tree::declare('B', 'B ', 'mishap("file");'),
            'src/C.php' => Tree::declare('C', 'C '),
            'index.php' => <<<'PHP'
                <?php
                function mishap($where) {
                    if (($_GET['where'] ?? '') !== $where) {
                        return;
                    }
                    unset($_GET['where']);
                    switch ($_GET['how']) {
                        case 'exit': exit('bye');
                        case 'fatal': eval('class stdClass {}');
                        case 'memory': for ($all = [];;) { $all[] = str_repeat('x', 1 << 16); }
                        case 'timeout': set_time_limit(1); PHP_ZTS || posix_kill(getmypid(), 27); for (;;);
                        case 'throw': throw new Exception('mine');
                        default: Fiber::suspend();
                    }
                }
                $loader = Locator\Autoloader::fromComposer(require __DIR__ . '/vendor/autoload.php');
                $loader->setLogger(new class {
                    function log($level, $message, $context) { $context['class'] === 'B' && mishap('logger'); }
                });
                echo A::FROM;
                if (str_contains($_GET['how'] ?? '', 'fiber')) {
                    ($fiber = new Fiber(fn () => class_exists('B')))->start();
                    echo 'suspended ';
                    $_GET['how'] === 'fiber' ? class_exists('C') && $fiber->resume() : eval('class stdClass {}');
                }
                echo B::FROM, C::FROM, 'done';
                PHP,
        ]) . '/index.php';
    }

    /**
     * The timeout is brought on by PHP's own timer signal, SIGPROF, so that a thousand need not take as many seconds.
     *
     * @return array<string, array{how: string, where: string}>
     */
    public static function all(): array
    {
        $queries = [];
        foreach (array_keys(self::OUTCOMES) as $how) {
            foreach (['file', 'logger'] as $where) {
                $queries["$how in the $where"] = ['how' => $how, 'where' => $where];
            }
        }

        return $queries;
    }
}
