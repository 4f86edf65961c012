<?php

declare(strict_types=1);

namespace Locator\Tests\Support;

/** A page that dies in a chosen way, inside a chosen piece of code that the extension has called. */
final class Mishaps
{
    public const INI = [
        'locator.composer' => 1,
        'locator.cache_ttl' => -1,
        'opcache.validate_timestamps' => 0,
        'memory_limit' => '16M',
        'log_errors' => 0,
    ];
    /** The counts show that a request took the warm path: B runs while its child is being bound. */
    public const HEALTHY = 'A B C done: 4 loaded, 3 bound, 0 checks';
    /** What the page prints for each way. */
    private const OUTCOMES = [
        'exit' => '~^A bye$~',
        'fatal' => '~^A \s*Fatal error: Cannot .*stdClass~',
        'memory' => '~^A \s*Fatal error: Allowed memory~',
        'timeout' => '~^A \s*Fatal error: Maximum execution time~',
        'throw' => '~^A \s*Fatal error: Uncaught Exception: mine~',
        'fiber' => '~^A suspended B C done: 4 loaded, BOUND bound, 0 checks$~',
        'abandoned fiber' => '~^A suspended \s*Fatal error: Cannot .*stdClass~',
    ];

    public readonly string $page;

    public function __construct()
    {
        $this->page = Project::install(['autoload' => ['psr-4' => ['' => 'src']]], [
            'src/A.php' => Tree::declare('A', 'A '),
            'src/B.php' => Tree::declare('B', 'B ', 'mishap("file");'),
            'src/Child.php' => '<?php class Child extends B {}',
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
                isset($_GET['logger']) && $loader->setLogger(new class {
                    function log($level, $message, $context) { $context['class'] === 'B' && mishap('logger'); }
                });
                echo A::FROM;
                if (str_contains($_GET['how'] ?? '', 'fiber')) {
                    ($fiber = new Fiber(fn () => class_exists('Child')))->start();
                    echo 'suspended ';
                    $_GET['how'] === 'fiber' ? class_exists('C') && $fiber->resume() : eval('class stdClass {}');
                }
                echo Child::FROM, C::FROM;
                ['loaded' => $loaded, 'bound' => $bound, 'diskChecks' => $checks] = $loader->getStats();
                echo "done: $loaded loaded, $bound bound, $checks checks";
                PHP,
        ]) . '/index.php';
    }

    /**
     * The timeout is brought on by PHP's own timer signal, SIGPROF, so that a thousand need not take as many seconds.
     *
     * @return array<string, array{array<string, string>, string}> The query, and the one outcome that is right.
     */
    public static function all(): array
    {
        $places = [
            'in the file' => ['where' => 'file'],
            'in the file, with a logger' => ['where' => 'file', 'logger' => '1'],
            'in the logger' => ['where' => 'logger', 'logger' => '1'],
        ];
        $mishaps = [];
        foreach (self::OUTCOMES as $how => $outcome) {
            foreach ($places as $name => $query) {
                $isSwallowed = $how === 'throw' && $query['where'] === 'logger';
                $right = $isSwallowed ? '~^A B C done: 4 loaded, BOUND bound, 0 checks$~' : $outcome;
                $right = str_replace('BOUND', isset($query['logger']) ? '0' : '3', $right);
                $mishaps["$how $name"] = [$query + ['how' => $how], $right];
            }
        }

        return $mishaps;
    }
}
