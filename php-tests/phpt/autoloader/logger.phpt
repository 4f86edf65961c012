--TEST--
A logger that throws or autoloads does no harm
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

$files = [
    'src/Base.php' => Tree::declare('App\Base'),
    'src/Child.php' => '<?php namespace App; class Child extends Base {}',
    'src/Record.php' => '<?php namespace App; class Record extends Child {}',
    'src/A.php' => Tree::declare('App\A'),
];
with_each_loader($files, function ($loader, $app) {
    $loader->setLogger(logger(function ($level, $message, $context) use ($app) {
        show($level, $context, get_class(new ("$app\\Record")()), class_exists("$app\\Nothing"));
        throw new RuntimeException('from the logger');
    }));
    show(class_exists("$app\\Child"), class_exists("$app\\Missing"));
    $loader->setLogger(null);
    show(class_exists("$app\\A"));
});
?>
--EXPECT--
"debug" {"class":"App\\Base","file":"/src/Base.php"} "App\\Record" false
"debug" {"class":"App\\Child","file":"/src/Child.php"} "App\\Record" false
"debug" {"class":"App\\Missing"} "App\\Record" false
true false
true
