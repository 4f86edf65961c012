<?php

declare(strict_types=1);

// Shows that binding is at work on this PHP: of five requests in one process, the last includes no class file. The same
// for automatic preloading: the twentieth request finds each class declared before it asks for it.

use Locator\Tests\Support\BoundProject;
use Locator\Tests\Support\Process;

require dirname(__DIR__) . '/support/autoload.php';

/** The first and the last of some requests in one process. */
$serve = static function (string $page, int $requests, array $ini): array {
    $flags = Process::flags(['locator.composer' => 1] + $ini);
    $pages = explode("\n", trim(Process::run([Process::setting('PHP_CGI'), ...$flags, '-q', '-T', "$requests", $page])->ok()));
    printf("PHP %s on %s, request 1: %s; request %d: %s\n", PHP_VERSION, php_uname('m'), $pages[0], count($pages), end($pages));

    return [$pages[0], end($pages)];
};

$project = new BoundProject();
$binds = $serve($project->page, 5, []) === [BoundProject::output('1', 0), BoundProject::output('1')];
// A request that checks the list preloads nothing, and the clock decides which one that is.
$preloads = $serve($project->preloadingPage, 20, ['locator.auto_preload' => 1, 'locator.cache_ttl' => -1])
    === [BoundProject::preloadingOutput('1', 0), BoundProject::preloadingOutput('1')];
exit($binds && $preloads ? 0 : 1);
