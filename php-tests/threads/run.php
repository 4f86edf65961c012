<?php

declare(strict_types=1);

use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\Tree;

require dirname(__DIR__) . '/support/autoload.php';

// Three projects with the same class names and stream scheme, served by eight threads at once. The third dies.
[$threads, $requests, $scripts] = [8, 600, []];
foreach (['a', 'b', 'c'] as $name) {
    $files = ['views/name' => $name, 'src/Last.php' => $name === 'c' ? '<?php ini_set("display_errors", "0");'
        . ' ini_set("log_errors", "0"); eval("class stdClass {}");' : Tree::declare('App\Last')];
    foreach (range(1, 30) as $n) {
        $files["src/C$n.php"] = Tree::declare("App\\C$n", $name);
    }
    $files['index.php'] = <<<'PHP'
        <?php
        ini_set('locator.composer', '1');
        $loader = require __DIR__ . '/vendor/autoload.php';
        chdir(__DIR__);
        (new Locator\ResourceLocator(null, 1))->addPath('view', '/', 'views')->registerStreamWrapper('view');
        $classes = array_map(fn ($n) => ("App\\C$n")::FROM, range(1, 30));
        $seen = array_unique([file_get_contents('view://name'), ...$classes]);
        $loaded = Locator\Autoloader::fromComposer($loader)->getStats()['loaded'];
        echo implode($seen) . " $loaded " . (int) opcache_is_script_cached(__DIR__ . '/vendor/autoload.php') . "\n";
        new App\Last();
        PHP;
    $scripts[] = Project::install(['autoload' => ['psr-4' => ['App\\' => 'src']]], $files) . '/index.php';
}

$run = Process::run([$argv[1], (string) $threads, (string) $requests, ...$scripts]);
$counts = array_count_values(explode("\n", trim($run->ok() . $run->err)));
ksort($counts);
if ($counts !== array_fill_keys(['a 30 1', 'b 30 1', 'c 30 1'], $threads * $requests / 3)) {
    print_r($counts);
    exit(1);
}
printf("threads: %d requests in %d threads, each with its own project's classes\n", $threads * $requests, $threads);
