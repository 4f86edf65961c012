name: release

# PIE looks for an archive under the version's own name, so the tag has no "v".
on:
  push:
    tags: ['[0-9]+.[0-9]+.[0-9]+']

permissions:
  contents: read

jobs:
  # Each archive is built and tested in the official image of the PHP that it is for.
  archives:
    strategy:
      fail-fast: false
      matrix:
        php: ['8.1', '8.2', '8.3', '8.4', '8.5', '8.6-rc']
        image: [cli, zts, cli-alpine, zts-alpine]
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    # A PHP that is not released yet, or that we do not test, holds no release back.
    continue-on-error: ${{ endsWith(matrix.php, '-rc') || matrix.php == '8.1' }}
    env:
      BASE: php:${{ matrix.php }}-${{ matrix.image }}
      SYSTEM: ${{ endsWith(matrix.image, 'alpine') && 'alpine' || 'debian' }}
    steps:
      - uses: actions/checkout@v7
      - run: grep -qxF "version = \"$GITHUB_REF_NAME\"" Cargo.toml
      - run: docker build -f "docker/$SYSTEM.Dockerfile" --build-arg BASE --target build -t builder .
      - run: >-
          docker run --rm -v "$PWD/dist:/src/dist" builder sh -ec '
          ! command -v apk || apk add --no-cache bash coreutils zip;
          make dist;
          unzip -q dist/php_locator-*.zip locator.so -d /packed;
          LOCATOR_SO=/packed/locator.so tools/with-extension tools/phpt'
      - uses: actions/upload-artifact@v7
        with:
          name: php${{ matrix.php }}-${{ matrix.image }}-${{ matrix.runner }}
          path: dist/php_locator-*.zip
          if-no-files-found: error

  debian:
    strategy:
      fail-fast: false
      matrix:
        suite: [bookworm, trixie]
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    container: rust:1-${{ matrix.suite }}
    steps:
      - uses: actions/checkout@v7
      - run: make deb
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.suite }}-${{ matrix.runner }}
          path: dist/*.deb
          if-no-files-found: error

  publish:
    needs: [archives, debian]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: tools/companion archive dist
      - run: cd dist && sha256sum *.zip *.deb >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
