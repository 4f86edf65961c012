LOCATOR_ROOT = $(top_srcdir)/..
LOCATOR_SOURCES != find $(LOCATOR_ROOT)/src -type f

# With real prerequisites, so that `sudo make install` does not run cargo as root.
# Cargo finds .cargo/config.toml only from its working directory.
$(phplibdir)/locator.so: Makefile $(LOCATOR_ROOT)/Cargo.toml $(LOCATOR_ROOT)/Cargo.lock $(LOCATOR_ROOT)/build.rs $(LOCATOR_SOURCES)
	cd "$(LOCATOR_ROOT)" && PHP="$(PHP_EXECUTABLE)" PHP_CONFIG="$(LOCATOR_PHP_CONFIG)" "$(CARGO)" build --release --locked \
		--target-dir "$(top_builddir)/target"
	$(mkinstalldirs) $(phplibdir)
	cp `ls $(top_builddir)/target/release/liblocator.so $(top_builddir)/target/release/liblocator.dylib 2>/dev/null` $@
