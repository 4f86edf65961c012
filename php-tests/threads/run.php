<?php

declare(strict_types=1);

use Locator\Tests\Support\Clock;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Tree;

require dirname(__DIR__) . '/support/autoload.php';

// Three projects with the same class names and stream scheme, served by eight threads at once. The third dies.
// Scripts are invalidated meanwhile, and the trust in the vendor directories begins and ends.
// OPcache is not reset, since its restart does not wait for other threads.
[$threads, $requests, $scripts] = [8, 600, []];
foreach (['a', 'b', 'c'] as $name) {
    $files = ['views/name' => $name, 'src/Last.php' => $name === 'c' ? '<?php ini_set("display_errors", "0");'
        . ' ini_set("log_errors", "0"); eval("class stdClass {}");' : Tree::declare('App\Last')];
    foreach (range(1, 30) as $n) {
        $files["src/C$n.php"] = $n % 2 ? "<?php namespace App; class C$n extends C" . $n + 1 . ' {}'
            : Tree::declare("App\\C$n", $name);
    }
    $files['functions.php'] = "<?php if (!function_exists('project')) { function project() { return '$name'; } }";
    $files['index.php'] = <<<'PHP'
        <?php
        ini_set('locator.composer', '1');
        ini_set('locator.auto_preload', (string) mt_rand(0, 1));
        ini_set('locator.vendor_ttl', (string) -mt_rand(0, 1));
        ini_set('opcache.revalidate_freq', '0');
        $loader = require __DIR__ . '/vendor/autoload.php';
        chdir(__DIR__);
        (new Locator\ResourceLocator(null, 1))->addPath('view', '/', 'views')->registerStreamWrapper('view');
        class_exists('App\C1');
        $early = count(preg_grep('~^App.C~', get_declared_classes()));
        $classes = array_map(fn ($n) => ("App\\C$n")::FROM, range(1, 30));
        $seen = array_unique([file_get_contents('view://name'), project(), ...$classes]);
        $stats = Locator\Autoloader::fromComposer($loader)->getStats();
        $loaded = count(preg_grep('~^App.C~', get_declared_classes()));
        $how = min($early, $stats['preloaded']) > 20 ? 'preloaded' : ($stats['bound'] > 20 ? 'bound' : 'included');
        mt_rand(0, 99) || opcache_invalidate(__DIR__ . '/src/C' . mt_rand(1, 30) . '.php', true);
        $isTrusted = Locator\Autoloader::status()['vendors'][0]['trusted'];
        $trust = Lib\Library::FROM !== project() ? ' wrong' : ($isTrusted ? ' trusted' : '');
        mt_rand(0, 299) || touch(__DIR__ . '/vendor/composer/installed.json');
        $ahead = unpack('q', file_get_contents($clock = getenv('LOCATOR_CLOCK')))[1];
        mt_rand(0, 19) || fwrite(fopen($clock, 'c'), pack('q', $ahead + 31));
        echo implode($seen) . " $loaded $how$trust\n";
        new App\Last();
        PHP;
    $autoload = ['psr-4' => ['App\\' => 'src'], 'files' => ['functions.php']];
    $library = [['autoload' => ['psr-4' => ['Lib\\' => '']]], ['Library.php' => Tree::declare('Lib\Library', $name)]];
    $scripts[] = Project::install(['autoload' => $autoload], $files, ['acme/lib' => $library]) . '/index.php';
}

$run = Process::run([...(new Clock())->launcher(), $argv[1], (string) $threads, (string) $requests, ...$scripts]);
// zend_accel_inheritance_cache_add() leaks a table of 320 bytes when another thread has linked the class first, with
// the extension or without. Any other report of a leak stays in the output.
$phpsOwnLeak = '~^(.*zend_hash\.c.*\(320 bytes\).*|.*  Script:  .*|Last leak repeated.*|=== Total .*)\n~m';
$output = trim($run->ok() . preg_replace($phpsOwnLeak, '', $run->err));
$output = str_replace(' trusted', '', $output, $trusted);
$output = str_replace(' preloaded', '', $output, $preloaded);
$output = str_replace(' included', '', str_replace(' bound', '', $output, $bound));
$counts = array_count_values(explode("\n", $output));
ksort($counts);
$isRight = $counts === array_fill_keys(['a 30', 'b 30', 'c 30'], $threads * $requests / 3);
if (!$isRight || min($bound, $preloaded, $trusted) < $requests) {
    print_r([$counts, 'bound' => $bound, 'preloaded' => $preloaded, 'trusted' => $trusted]);
    exit(1);
}
echo 'threads: ', $threads * $requests, " requests in $threads threads, each with its own classes; ";
echo "$bound bound them, $preloaded had them preloaded, and $trusted trusted their vendor directory\n";
