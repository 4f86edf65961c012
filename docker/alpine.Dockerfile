# An official PHP image on Alpine, with the extension and the locator command. Build it at the top of the checkout:
#   docker build -f docker/alpine.Dockerfile --build-arg BASE=php:8.4-fpm-alpine -t php-locator .
ARG BASE=php:8.4-fpm-alpine

FROM rust:1-alpine AS rust

FROM ${BASE} AS build
COPY --from=rust /usr/local/rustup /usr/local/rustup
COPY --from=rust /usr/local/cargo /usr/local/cargo
ENV RUSTUP_HOME=/usr/local/rustup CARGO_HOME=/usr/local/cargo PATH=/usr/local/cargo/bin:$PATH
RUN apk add --no-cache clang-dev gcc make musl-dev
WORKDIR /src
COPY . .
RUN make build && DESTDIR=/out tools/install target/release/liblocator.so

FROM ${BASE}
RUN apk add --no-cache libgcc
COPY --from=build /out/ /
RUN php -m | grep -q OPcache || docker-php-ext-install opcache
RUN echo locator.composer=1 >>"$PHP_INI_DIR/conf.d/20-locator.ini" && locator --version
