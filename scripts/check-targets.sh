#!/usr/bin/env bash
# Type-checks the code and its tests for ARM Linux, both kinds of Mac, and Windows. A warning is an error.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/cross.sh
source scripts/cross.sh

flags=()
for target in aarch64-unknown-linux-gnu aarch64-apple-darwin x86_64-apple-darwin x86_64-pc-windows-msvc; do
  flags+=(--target "$target")
  # A few dependencies compile C or assembly as they build. Nothing is linked here, so they need no real tools.
  export "CC_${target//-/_}=true" "CXX_${target//-/_}=true" "AR_${target//-/_}=$PWD/scripts/empty-archive.sh"
done
RUSTFLAGS="-D warnings" CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_OPT_LEVEL=0 cross_cargo check --all-targets "${flags[@]}"
