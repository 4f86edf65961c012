<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="support/autoload.php" cacheResult="false" failOnRisky="true" failOnSkipped="true" failOnWarning="true"
         beStrictAboutOutputDuringTests="true">
    <testsuites>
        <testsuite name="locator">
            <directory>phpunit</directory>
        </testsuite>
    </testsuites>
</phpunit>
