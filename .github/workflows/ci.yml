name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Debian 12, so that the linters' versions stay put.
  checks:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

  workflow:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: docker://rhysd/actionlint:1.7.12

  # The prebuilds for Linux with glibc and for Windows x64 come from Debian's compilers.
  cross:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: >
          apt-get update && apt-get install --yes --no-install-recommends
          cmake debootstrap g++-aarch64-linux-gnu g++-mingw-w64-x86-64-posix qemu-user wine wine64
      - run: npm ci --ignore-scripts
      - run: npm run prebuild:all
      - run: npm run check:package
      - run: npm run check:arm64
      - run: npm run check:windows
      - run: npm run check:runtimes
      - run: npm run check:runtimes -- debian-11
      - uses: actions/upload-artifact@v4
        with: { name: prebuild-cross, path: prebuilds }

  # Those prebuilds, on the systems that they are for.
  cross-tests:
    name: test ${{ matrix.name }}
    needs: cross
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x64, runner: ubuntu-22.04, file: texelkit.glibc.node }
          - { name: linux-arm64, runner: ubuntu-22.04-arm, file: texelkit.glibc.node }
          - { name: win32-x64, runner: windows-2022, file: texelkit.node }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { name: prebuild-cross, path: prebuilds }
      - run: npm ci --ignore-scripts
      - run: npx tsc
      - run: npx jest
        env:
          TEXELKIT_ADDON: ${{ github.workspace }}/prebuilds/${{ matrix.name }}/${{ matrix.file }}

  # What Debian has no cross compiler for.
  native:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: darwin-x64, runner: macos-15-intel }
          - { name: darwin-arm64, runner: macos-15 }
          - { name: win32-arm64, runner: windows-11-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci --ignore-scripts
      - run: npm run prepare
      - run: npm test
      - uses: actions/upload-artifact@v4
        with: { name: 'prebuild-${{ matrix.name }}', path: prebuilds }

  # Through docker run, since actions do not run inside an Alpine container on arm64.
  musl:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linuxmusl-x64, runner: ubuntu-24.04 }
          - { name: linuxmusl-arm64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - run: >
          docker run --volume "$PWD:/texelkit" --workdir /texelkit node:22-alpine
          sh -c 'apk add g++ make cmake && npm ci --ignore-scripts && npm run prepare && npm test'
      - uses: actions/upload-artifact@v4
        with: { name: 'prebuild-${{ matrix.name }}', path: prebuilds }

  clang:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: >
          apt-get update && apt-get install --yes --no-install-recommends
          cmake clang-16 libc++-16-dev libc++abi-16-dev
      - run: npm ci --ignore-scripts
      - run: npm run build
      - run: npm run check:clang

  sanitizers:
    strategy:
      fail-fast: false
      matrix:
        mode: [address, thread]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci
      - run: npm run sanitize -- ${{ matrix.mode }}

  # One tarball with the prebuilds of all platforms, ready for npm publish.
  package:
    needs: [checks, cross-tests, native, musl]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: actions/download-artifact@v4
        with: { pattern: prebuild-*, path: prebuilds, merge-multiple: true }
      - run: npm ci --ignore-scripts && npx tsc && npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: package, path: texelkit-*.tgz }
