name: test

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  # The real application is written for Debian 12's libraries, so every job runs there.
  debian:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v7
      - run: .ci/run

  php:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    # The newest PHP is not released yet.
    continue-on-error: ${{ matrix.php == '8.6' }}
    strategy:
      fail-fast: false
      matrix:
        php: ['8.1', '8.2', '8.3', '8.4', '8.5', '8.6']
        # Binding steps aside on the oldest, and the newest has no builds of other extensions yet.
        include:
          - {php: '8.1', except: Binding|Bound}
          - {php: '8.6', except: APCu|Apcu|Xdebug|PCOV}
    steps:
      - uses: actions/checkout@v7
      - run: make test-deps
      - uses: shivammathur/setup-php@v2
        with:
          php-version: ${{ matrix.php }}
          extensions: apcu, intl, mbstring, pcov, xdebug
          tools: composer:v2, phpunit:9, php-config
        env:
          runner: self-hosted
      - run: tools/need php${{ matrix.php }}-fpm php${{ matrix.php }}-cgi php${{ matrix.php }}-dev
      - run: make test-phpt PHP_CONFIG=php-config${{ matrix.php }}
      - run: >-
          tools/with-extension php tools/phpunit.php engine resources
          --filter='/^(?!.*(${{ matrix.except || 'nothing at all' }}))/'
        env:
          PHP_CONFIG: php-config${{ matrix.php }}
