# docs/development.md describes the targets. PHP_CONFIG chooses the PHP to build for.
PHP_CONFIG ?= php-config
CARGO_TARGET_DIR ?= $(CURDIR)/target
LOCATOR_SO ?= $(CARGO_TARGET_DIR)/release/liblocator.so
export PHP_CONFIG CARGO_TARGET_DIR LOCATOR_SO

# Each in turn: what follows a *-deps target needs it finished.
.NOTPARALLEL:
.PHONY: build build-deps demo site test test-deps test-rust test-phpt test-phpunit test-memory test-frameworks test-install lint \
	bench soak fuzz test-matrix release-check install uninstall dist deb companion-branch clean

# ext-php-rs wants both as absolute paths.
FOR_PHP = PHP="$$($(PHP_CONFIG) --php-binary)" PHP_CONFIG="$$(command -v $(PHP_CONFIG))"
CARGO = $(FOR_PHP) cargo
WITH_EXTENSION = tools/with-extension
PHPUNIT = $(WITH_EXTENSION) php "$$(command -v phpunit)" -c php-tests/phpunit.xml

build:
	@command -v $(PHP_CONFIG) >/dev/null || { echo "$(PHP_CONFIG) is missing: run make build-deps" >&2; exit 1; }
	$(CARGO) build --release --locked

# The official PHP images have a PHP of their own, and forbid apt to install any package of PHP's.
build-deps:
	@tools/need libclang-dev gcc libc6-dev $$($(PHP_CONFIG) --includes >/dev/null 2>&1 || echo php-cli php-dev)

test-deps: build-deps
	@tools/need php-cli php-dev dpkg-dev php-fpm php-cgi php-apcu php-intl php-mbstring php-sqlite3 php-xml composer phpunit php-codesniffer \
		php-zip php-symfony php-laravel-framework php-twig php-doctrine-orm php-monolog curl git procps strace valgrind zip unzip

demo: build-deps
	@command -v composer >/dev/null || tools/need composer
	@$(MAKE) --no-print-directory build
	@$(WITH_EXTENSION) examples/blog/demo
	@printf '\n$$ php examples/overrides/index.php\n'
	@$(WITH_EXTENSION) php examples/overrides/index.php

site: build-deps build
	$(WITH_EXTENSION) php -S localhost:8000 -t examples/site/public

test: test-deps test-rust test-phpt test-phpunit test-memory test-frameworks test-install lint

test-rust:
	cargo test --locked --no-default-features

test-phpt: build
	$(WITH_EXTENSION) tools/phpt

test-phpunit: build
	$(PHPUNIT) --testsuite extension

# PCRE's compiled patterns read past the end of a string on purpose, which valgrind would report.
test-memory: build
	$(PHPUNIT) --testsuite memory
	PHPT_DIRECTORIES="lifetime streams" $(WITH_EXTENSION) tools/phpt -m -d pcre.jit=0

test-frameworks: build
	frameworks=$$(tools/fetch-frameworks trixie) && LOCATOR_FRAMEWORKS=$$frameworks $(PHPUNIT) --testsuite companion

test-install: build
	$(PHPUNIT) --testsuite install

lint:
	$(FOR_PHP) tools/lint

bench: test-deps build
	@$(WITH_EXTENSION) php bench/run.php $(ONLY)

soak: test-deps build
	$(WITH_EXTENSION) tools/phpt -m -d pcre.jit=0
	$(CARGO) build --release --locked --features fault-injection --target-dir $(CARGO_TARGET_DIR)/faults
	LOCATOR_FAULTY_SO=$(CARGO_TARGET_DIR)/faults/release/liblocator.so $(PHPUNIT) --testsuite soak
	tools/matrix/threads

fuzz:
	@tools/need g++
	env -u CARGO_TARGET_DIR tools/fuzz $(ONLY)

test-matrix: test-deps build
	tools/matrix/packages
	tools/matrix/debug-zts
	tools/matrix/trixie
	tools/matrix/sid
	tools/matrix/frameworks
	tools/matrix/arm64
	tools/matrix/apache

release-check:
	@tools/release-check

install: build-deps build
	@tools/install $(LOCATOR_SO)

uninstall:
	@tools/install --undo

dist: build-deps
	@tools/need zip binutils
	@library=$$($(FOR_PHP) tools/portable) && tools/dist "$$library" dist
	@tools/companion archive dist

deb: build-deps build
	@tools/need dpkg-dev
	@tools/deb $(LOCATOR_SO) dist

companion-branch:
	@tools/companion branch

clean:
	cargo clean
	rm -rf dist examples/blog/vendor examples/blog/composer.lock examples/overrides/var examples/site/public/themes
