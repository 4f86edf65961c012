dnl The way in for phpize and PIE. Cargo does the building: see Makefile.frag.

PHP_ARG_ENABLE([locator], [whether to enable the locator extension],
  [AS_HELP_STRING([--enable-locator], [Enable the locator extension])], [yes])

if test "$PHP_LOCATOR" != "no"; then
  dnl PIE cannot be asked for this: its platform has no php-64bit.
  AC_MSG_CHECKING([for a 64-bit PHP])
  locator_word_size=`"$PHP_EXECUTABLE" -n -r 'echo PHP_INT_SIZE;' 2>/dev/null`
  AC_MSG_RESULT([${locator_word_size:-unknown} bytes to an integer])
  if test "$locator_word_size" = 4; then
    AC_MSG_ERROR([the locator extension needs a 64-bit PHP, and $PHP_EXECUTABLE is a 32-bit one.])
  fi

  AC_ARG_VAR([CARGO], [Rust's cargo command])
  AC_PATH_PROG([CARGO], [cargo], [no], [$PATH$PATH_SEPARATOR${CARGO_HOME:-$HOME/.cargo}/bin])
  if test "$CARGO" = "no" || ! "$CARGO" --version >/dev/null 2>&1; then
    AC_MSG_ERROR([cargo was not found, or does not run. Install Rust 1.89 or later (rustup does that), or set CARGO.])
  fi

  AC_MSG_CHECKING([for Rust's version])
  locator_rust=`"$CARGO" --version | cut -d' ' -f2`
  locator_oldest_rust=`sed -n 's/^rust-version = "\(.*\)"/\1/p' "$srcdir/../Cargo.toml"`
  AC_MSG_RESULT([$locator_rust])
  AS_VERSION_COMPARE([$locator_rust], [$locator_oldest_rust],
    [AC_MSG_ERROR([Rust $locator_rust is too old. Install Rust $locator_oldest_rust or later (rustup does that), or set CARGO.])])

  AC_MSG_CHECKING([for libclang])
  locator_libclang=no
  for locator_place in ${LIBCLANG_PATH:-`llvm-config --libdir 2>/dev/null` /usr/lib/llvm*/lib /usr/lib/llvm/*/lib* \
      /usr/lib /usr/lib64 /usr/lib/*-linux-* /usr/local/lib /usr/local/llvm*/lib /opt/homebrew/opt/llvm/lib \
      /Library/Developer/CommandLineTools/usr/lib}; do
    for locator_file in "$locator_place" "$locator_place"/libclang.* "$locator_place"/libclang-[[0-9]]*.so*; do
      test -f "$locator_file" && locator_libclang=$locator_file
    done
  done
  AC_MSG_RESULT([$locator_libclang])
  if test "$locator_libclang" = "no"; then
    AC_MSG_ERROR([libclang was not found. Install it (libclang-dev on Debian), or set LIBCLANG_PATH to its directory.])
  fi

  LOCATOR_PHP_CONFIG=`command -v "$PHP_CONFIG"`
  PHP_MODULES="$PHP_MODULES \$(phplibdir)/locator.so"
  dnl Without any such directory, the macros of PHP call mkdir with no argument.
  PHP_ADD_BUILD_DIR([modules])
  PHP_SUBST([CARGO])
  PHP_SUBST([LOCATOR_PHP_CONFIG])
  PHP_ADD_MAKEFILE_FRAGMENT([$abs_srcdir/Makefile.frag], [$abs_srcdir], [.])
fi
