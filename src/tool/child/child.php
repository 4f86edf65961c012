<?php

declare(strict_types=1);

// Runs in a PHP of its own. It runs the bootstrap, starts the autoloaders, and then loads each class that the file
// `names` has from a given place on. For each of these steps it appends one record to the file `records`.
$locatorChild = new class (...array_slice($_SERVER['argv'] ?? [], 1)) {
    /** Each step may take this much more memory, and a process that has grown by it hands over to a new one. */
    private const MEMORY = 512 << 20;
    private const FATAL = E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR;

    /** @var array<string> */
    private readonly array $autoloaders;
    /** @var array<int, string> */
    private readonly array $names;
    /** @var resource */
    private readonly mixed $records;
    /** @var array<string, list<string>> */
    private array $listed = [];
    private bool $hasPrinted = false;
    private bool $isBootstrapping = true;

    public function __construct(
        string $work = '',
        string $from = '0',
        private readonly string $purpose = 'check',
        public readonly string $bootstrap = '',
        string ...$autoloaders,
    ) {
        $this->autoloaders = $autoloaders;
        $this->names = array_slice(file("$work/names", FILE_IGNORE_NEW_LINES) ?: [], (int) $from);
        $this->records = fopen("$work/records", 'ab') ?: throw new RuntimeException('The records cannot be opened');
        // A host may read its command line.
        $GLOBALS['argv'] = $_SERVER['argv'] = [$bootstrap];
        $GLOBALS['argc'] = $_SERVER['argc'] = 1;
        register_shutdown_function($this->end(...));
        ob_start(function (string $text): string {
            $this->hasPrinted = $this->hasPrinted || $text !== '';

            return '';
        }, 1);
        if ($bootstrap !== '' && $purpose === 'check') {
            spl_autoload_register($this->startForBootstrap(...));
        }
        // So that a function which php.ini has disabled fails here, and not in the project's name.
        $this->allowMemory();
        $this->newSymbols();
        ini_set('log_errors', '0');
        $this->record('ready');
    }

    public function fail(Throwable $thrown): void
    {
        $this->record('error', $thrown->getFile(), $thrown->getLine(), $thrown->getMessage());
    }

    /** After the bootstrap, whose own classes and functions are no project's. */
    public function run(): void
    {
        $this->isBootstrapping = false;
        $this->newSymbols();
        $this->record('bootstrapped');
        foreach ($this->autoloaders as $file) {
            if (!$this->step(static fn (): bool => self::start($file))) {
                return;
            }
        }
        $this->listSymbols();
        $this->record('started');
        $most = memory_get_usage() + self::MEMORY;
        foreach ($this->names as $name) {
            $load = static fn (): bool => class_exists($name) || interface_exists($name, false)
                || trait_exists($name, false);
            if ((!$this->step($load) && $this->purpose !== 'survey') || memory_get_usage() > $most) {
                $this->record('stopped');

                return;
            }
        }
    }

    private static function start(string $file): bool
    {
        require $file;

        return true;
    }

    /** A bootstrap may use the project's classes without starting its autoloader, as it may under PHPUnit. */
    private function startForBootstrap(string $class): void
    {
        $autoloader = $this->autoloaders[0] ?? '';
        foreach ($this->isBootstrapping ? ['psr4', 'namespaces', 'classmap'] : [] as $kind) {
            /** @var array<string, mixed>|false $map */
            $map = @include dirname($autoloader) . "/composer/autoload_$kind.php";
            $isPrefix = static fn (string $prefix): bool => str_starts_with($class, $prefix);
            if ($map && ($kind === 'classmap' ? isset($map[$class]) : array_filter(array_keys($map), $isPrefix))) {
                $this->isBootstrapping = false;
                self::start($autoloader);
                spl_autoload_call($class);

                return;
            }
        }
    }

    /** @param Closure(): bool $action */
    private function step(Closure $action): bool
    {
        $this->hasPrinted = false;
        $this->allowMemory();
        try {
            $this->record($action() ? $this->kindOfSuccess() : 'absent');
        } catch (Throwable $thrown) {
            $this->fail($thrown);

            return false;
        }

        return true;
    }

    private function kindOfSuccess(): string
    {
        return $this->hasPrinted ? 'printed' : 'loaded';
    }

    private function allowMemory(): void
    {
        ini_set('memory_limit', (string) (memory_get_usage(true) + self::MEMORY));
    }

    private function end(): void
    {
        ini_set('memory_limit', '-1');
        $error = error_get_last();
        if ($error !== null && ($error['type'] & self::FATAL) !== 0) {
            $this->record('error', $error['file'], $error['line'], $error['message']);
            $this->record('stopped');
        }
        $this->listSymbols();
        $this->record('end');
    }

    private function listSymbols(): void
    {
        foreach ($this->purpose === 'survey' ? $this->newSymbols() : [] as $kind => $names) {
            foreach ($names as $name) {
                // @mago-expect analysis:possibly-invalid-argument
                $symbol = $kind === 'class' ? new ReflectionClass($name) : new ReflectionFunction($name);
                if ($symbol->isUserDefined() && !str_contains($name, '@')) {
                    $file = (string) $symbol->getFileName();
                    $this->record($kind, $file, (int) $symbol->getStartLine(), "$name $symbol->name");
                }
            }
        }
    }

    /** @return array<string, array<string>> By their kind, the names that have been declared since the last call. */
    private function newSymbols(): array
    {
        $classes = [...get_declared_classes(), ...get_declared_interfaces(), ...get_declared_traits()];
        $new = [];
        foreach (['class' => $classes, 'function' => get_defined_functions()['user']] as $kind => $names) {
            $new[$kind] = array_diff($names, $this->listed[$kind] ?? []);
            $this->listed[$kind] = $names;
        }

        return $new;
    }

    private function record(string $kind, string $file = '', int $line = 0, string $text = ''): void
    {
        fwrite($this->records, "$kind\0$file\0$line\0" . strtr($text, "\0", ' ') . "\0");
    }
};

try {
    // In the global scope, where a host expects to be.
    if ($locatorChild->bootstrap !== '') {
        require $locatorChild->bootstrap;
    }
} catch (Throwable $locatorFailure) {
    $locatorChild->fail($locatorFailure);
    exit;
}
$locatorChild->run();
