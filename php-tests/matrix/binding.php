<?php

declare(strict_types=1);

// Shows that binding is at work on this PHP: of five requests in one process, the last includes no class file.

use Locator\Tests\Support\BoundProject;
use Locator\Tests\Support\Process;

require dirname(__DIR__) . '/support/autoload.php';

$project = new BoundProject();
$command = [Process::setting('PHP_CGI'), '-d', 'locator.composer=1', '-q', '-T', '5', $project->page];
$pages = explode("\n", trim(Process::run($command)->ok()));
printf("PHP %s on %s: %s\n", PHP_VERSION, php_uname('m'), end($pages));
exit($pages[0] === BoundProject::output('1', 0) && end($pages) === BoundProject::output('1') ? 0 : 1);
