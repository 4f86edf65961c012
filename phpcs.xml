<?xml version="1.0"?>
<ruleset name="ext-locator">
    <file>bench</file>
    <file>companion</file>
    <file>examples</file>
    <file>php-tests</file>
    <file>src</file>
    <file>stubs</file>
    <file>tools</file>
    <arg name="extensions" value="php,inc/php,phpt/php"/>
    <arg name="parallel" value="2"/>
    <exclude-pattern>*/vendor/*</exclude-pattern>
    <exclude-pattern>*.blade.php</exclude-pattern>

    <rule ref="PSR12"/>
    <rule ref="Generic.PHP.RequireStrictTypes">
        <exclude-pattern>*.phpt</exclude-pattern>
    </rule>

    <!-- A test keeps a case, or a script for a child process, on one line. -->
    <rule ref="Generic.Files.LineLength">
        <exclude-pattern>*/php-tests/(phpt|phpunit|soak|matrix)/*</exclude-pattern>
    </rule>
    <!-- A .phpt file is a script between sections of text. -->
    <rule ref="PSR12.Files.FileHeader.HeaderPosition">
        <exclude-pattern>*.phpt</exclude-pattern>
    </rule>
    <rule ref="PSR1.Files.SideEffects">
        <exclude-pattern>*/php-tests/phpt/*</exclude-pattern>
        <exclude-pattern>*/stubs/*</exclude-pattern>
    </rule>
    <rule ref="PSR1.Classes.ClassDeclaration.MultipleClasses">
        <exclude-pattern>*/stubs/*</exclude-pattern>
    </rule>
</ruleset>
