--TEST--
What the included file raises passes through untouched
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = [
    'src/Parse.php' => '<?php class {',
    'src/Orphan.php' => '<?php namespace App; class Orphan extends Gone {}',
    'src/Throws.php' => '<?php throw new DomainException("mine");',
    'src/Warns.php' => '<?php namespace App; class Warns { function f() { switch (1) { case 1: continue; } } }',
];
with_each_loader($files, function ($loader, $app) {
    spl_autoload_register(fn ($class) => print("next: $class\n"));
    foreach (['Parse', 'Orphan', 'Throws', 'Warns', 'Missing'] as $name) {
        attempt(fn () => new ("$app\\$name")());
    }
});
?>
--EXPECTF--
ParseError: syntax error, unexpected token "{", expecting identifier
next: App\Gone
Error: Class "App\Gone" not found
DomainException: mine
%A"continue" targeting switch is equivalent to "break"%A{}
next: App\Missing
Error: Class "App\Missing" not found
