# Builds a wheel for each platform, tries it there, and keeps it as an artifact. Nothing is published.
# This workflow has never run, so expect to mend it.
name: wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - name: Build for old glibc
        if: runner.os == 'Linux'
        run: scripts/linux-wheel.sh dist
      - name: Build
        if: runner.os != 'Linux'
        run: python -m pip wheel --no-deps --wheel-dir dist .
      - name: Try it
        run: |
          python -m pip install dist/*.whl pytest
          python -m ganglab run configs/quick.toml --out "$RUNNER_TEMP/quick"
          python -m pytest python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.runner }}
          path: dist/*.whl
