--TEST--
An included file has no $this, no class scope and none of the caller's variables
--FILE--
<?php

require __DIR__ . '/../helpers.inc';

// Composer's own include leaves it $file, and so does a stand-in.
$probe = 'echo json_encode([isset($this), array_diff(array_keys(get_defined_vars()), ["file"])]), "\n"; $secret = 2;'
    . ' try { echo self::class; } catch (\Error $e) { echo "no scope\n"; } return new \stdClass();';
with_each_loader(['src/A.php' => Tree::declare('App\A', '', $probe)], function ($loader, $app, $tree) {
    $caller = new class {
        public function load($class)
        {
            $secret = 1;
            new $class();
            return $secret;
        }
    };
    show($caller->load("$app\\A"), in_array("$tree/src/A.php", get_included_files(), true), require_once "$tree/src/A.php");
});
?>
--EXPECT--
[false,[]]
no scope
1 true true
