<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="support/autoload.php" cacheResult="false" failOnRisky="true" failOnSkipped="true"
         failOnWarning="true" beStrictAboutOutputDuringTests="true" defaultTestSuite="extension">
    <testsuites>
        <testsuite name="extension">
            <directory>phpunit</directory>
            <exclude>phpunit/InstallTest.php</exclude>
            <exclude>phpunit/ReleaseCheckTest.php</exclude>
        </testsuite>
        <testsuite name="memory">
            <directory>memory</directory>
        </testsuite>
        <testsuite name="companion">
            <file>phpunit/CompanionHarmTest.php</file>
            <file>phpunit/FrameworksTest.php</file>
            <file>phpunit/FrameworkThemesTest.php</file>
            <file>phpunit/LaravelProductionTest.php</file>
            <file>phpunit/SymfonyProductionTest.php</file>
        </testsuite>
        <testsuite name="install">
            <file>phpunit/InstallTest.php</file>
            <file>phpunit/ReleaseCheckTest.php</file>
        </testsuite>
        <testsuite name="apache">
            <file>matrix/ApacheTest.php</file>
        </testsuite>
        <testsuite name="soak">
            <directory>soak</directory>
        </testsuite>
    </testsuites>
</phpunit>
