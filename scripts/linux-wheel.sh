#!/usr/bin/env bash
# Builds a wheel that runs on any Linux with glibc 2.17 or later: linux-wheel.sh [FOLDER, by default dist]
# It needs Rust and python3. Zig links against the old glibc, whichever this machine has.
set -euo pipefail
out=$(realpath -m "${1:-dist}")
cd "$(dirname "$0")/.."

python3 -m venv target/wheel-tools
target/wheel-tools/bin/pip install --quiet 'maturin>=1.9,<2' ziglang
PATH=$PWD/target/wheel-tools/bin:$PATH maturin build --release --zig --compatibility manylinux_2_17 --out "$out"
