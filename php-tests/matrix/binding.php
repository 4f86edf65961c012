<?php

declare(strict_types=1);

// Shows that binding is at work on this PHP: of five requests in one process, the last includes no class file. The same
// for automatic preloading: the twentieth request finds each class declared.

use Locator\Tests\Support\BoundProject;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Tree;

require dirname(__DIR__) . '/support/autoload.php';

$project = new BoundProject();
$command = [Process::setting('PHP_CGI'), '-d', 'locator.composer=1', '-q', '-T', '5', $project->page];
$pages = explode("\n", trim(Process::run($command)->ok()));
printf("PHP %s on %s: %s\n", PHP_VERSION, php_uname('m'), end($pages));
$binds = $pages[0] === BoundProject::output('1', 0) && end($pages) === BoundProject::output('1');

$count = new Tree(['count.php' => '<?php echo $stats["preloaded"], " of 4 classes preloaded\n";']) . '/count.php';
$flags = Process::flags(['locator.composer' => 1, 'locator.auto_preload' => 1, 'auto_append_file' => $count]);
$pages = explode("\n", trim(Process::run([$command[0], ...$flags, '-q', '-T', '20', $project->page])->ok()));
printf("PHP %s on %s: %s\n", PHP_VERSION, php_uname('m'), end($pages));
exit($binds && end($pages) === '4 of 4 classes preloaded' ? 0 : 1);
