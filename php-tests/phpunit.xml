<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="support/autoload.php" cacheResult="false" failOnRisky="true" failOnSkipped="true"
         failOnWarning="true" beStrictAboutOutputDuringTests="true"
         defaultTestSuite="engine,resources,command,companion,manual">
    <testsuites>
        <testsuite name="engine"><directory>phpunit/Engine</directory></testsuite>
        <testsuite name="resources"><directory>phpunit/Resources</directory></testsuite>
        <testsuite name="command"><directory>phpunit/Command</directory></testsuite>
        <testsuite name="companion"><directory>phpunit/Companion</directory></testsuite>
        <testsuite name="manual"><directory>phpunit/Manual</directory></testsuite>
        <testsuite name="install"><directory>phpunit/Install</directory></testsuite>
        <testsuite name="memory"><directory>memory</directory></testsuite>
        <testsuite name="apache"><directory>matrix</directory></testsuite>
        <testsuite name="soak"><directory>soak</directory></testsuite>
    </testsuites>
</phpunit>
