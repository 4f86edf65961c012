# docs/development.md describes the targets. PHP_CONFIG chooses the PHP to build for.
PHP_CONFIG ?= php-config
CARGO_TARGET_DIR ?= $(CURDIR)/target
LOCATOR_SO ?= $(CARGO_TARGET_DIR)/release/liblocator.so
# What the tests load. With `build`, it is the library as it is shipped.
TESTED ?= quick-build
export PHP_CONFIG CARGO_TARGET_DIR LOCATOR_SO

# Each in turn: what follows a *-deps target needs it finished.
.NOTPARALLEL:
.PHONY: build quick-build build-deps demo site test test-more test-all test-deps test-rust test-phpt test-phpunit test-memory \
	test-frameworks test-install lint bench bench-counts soak soak-phpt soak-workers soak-threads fuzz test-matrix release-check \
	install uninstall dist deb companion-branch clean

# ext-php-rs wants both as absolute paths.
FOR_PHP = PHP="$$($(PHP_CONFIG) --php-binary)" PHP_CONFIG="$$(command -v $(PHP_CONFIG))"
CARGO = $(FOR_PHP) cargo
WITH_EXTENSION = tools/with-extension
PHPUNIT = $(WITH_EXTENSION) php tools/phpunit.php
NEED_PHP = command -v $(PHP_CONFIG) >/dev/null || { echo "$(PHP_CONFIG) is missing: run make build-deps" >&2; exit 1; }
# PCRE's compiled patterns read past the end of a string on purpose, which valgrind would report.
PHPT_UNDER_VALGRIND = $(WITH_EXTENSION) tools/phpt -m -d pcre.jit=0

build:
	@$(NEED_PHP)
	$(CARGO) build --release --locked

quick-build:
	@$(NEED_PHP)
	$(FOR_PHP) tools/quick-build

# The official PHP images have a PHP of their own, and forbid apt to install any package of PHP's.
build-deps:
	@tools/need libclang-dev gcc libc6-dev $$($(PHP_CONFIG) --includes >/dev/null 2>&1 || echo php-cli php-dev)

test-deps: build-deps
	@tools/need php-cli php-dev dpkg-dev php-fpm php-cgi php-apcu php-intl php-mbstring php-sqlite3 php-xml composer phpunit php-codesniffer \
		php-zip php-symfony php-laravel-framework php-twig php-doctrine-orm php-monolog bindfs curl git procps rsync strace valgrind zip unzip

demo: build-deps
	@command -v composer >/dev/null || tools/need composer
	@$(MAKE) --no-print-directory build
	@$(WITH_EXTENSION) examples/blog/demo
	@printf '\n$$ php examples/overrides/index.php\n'
	@$(WITH_EXTENSION) php examples/overrides/index.php

site: build-deps build
	$(WITH_EXTENSION) php -S localhost:8000 -t examples/site/public

test: test-deps lint test-rust test-phpt test-phpunit

test-more: test-deps test-memory test-frameworks test-install

test-all: test test-more

lint:
	$(FOR_PHP) tools/lint

test-rust:
	cargo test --quiet --locked --no-default-features $(ONLY)

test-phpt: $(TESTED)
	PHPT_ONLY="$(ONLY)" $(WITH_EXTENSION) tools/phpt

test-phpunit: $(TESTED)
	$(PHPUNIT) $(ONLY)

test-memory: $(TESTED)
	$(PHPUNIT) memory
	PHPT_ONLY="lifetime streams" $(PHPT_UNDER_VALGRIND)

test-frameworks: $(TESTED)
	frameworks=$$(tools/fetch-frameworks trixie) && LOCATOR_FRAMEWORKS=$$frameworks $(PHPUNIT) $(or $(ONLY),companion)

test-install: $(TESTED)
	$(PHPUNIT) install

bench: test-deps build
	@$(WITH_EXTENSION) php bench/run.php $(ONLY)

bench-counts: test-deps build
	@$(WITH_EXTENSION) php bench/run.php --counts $(ONLY)

soak: test-deps test-memory soak-phpt soak-workers soak-threads

soak-phpt: $(TESTED)
	PHPT_EXCEPT="lifetime streams" $(PHPT_UNDER_VALGRIND)

soak-workers: $(TESTED)
	$(FOR_PHP) CARGO_TARGET_DIR=$(CARGO_TARGET_DIR)/faults tools/quick-build --features fault-injection
	LOCATOR_FAULTY_SO=$(CARGO_TARGET_DIR)/faults/release/liblocator.so $(PHPUNIT) soak

soak-threads:
	tools/matrix/threads

fuzz:
	@tools/need g++
	env -u CARGO_TARGET_DIR tools/fuzz $(ONLY)

test-matrix: test-deps build
	tools/matrix/packages
	tools/matrix/php-8.1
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
