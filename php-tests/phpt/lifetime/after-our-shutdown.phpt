--TEST--
A stream that closes after the extension has ended its request does no harm
--FILE--
<?php

use Locator\ResourceLocator;

require __DIR__ . '/../helpers.inc';

// phpcs:disable PSR1.Methods.CamelCapsMethodName -- PHP names these methods.
$wrapper = new class {
    public $context;

    public function stream_open()
    {
        return true;
    }

    public function stream_close()
    {
        file_put_contents('php://stdout', json_encode([class_exists('Missing'), file_exists('view://helpers.inc')]));
    }
};
stand_in()->addPsr4('', __DIR__);
(new ResourceLocator())->addPath('view', '/', dirname(__DIR__))->registerStreamWrapper('view');
stream_wrapper_register('late', $wrapper::class);
$stream = fopen('late://', 'r');
?>
--EXPECT--
[false,false]
