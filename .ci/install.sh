#!/usr/bin/env bash
# Installs the last commit from a git URL and from its package, runs each binary in an empty
# folder, and runs the example of a test in another crate.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The dependencies are the same each time, so they are built only once.
export CARGO_TARGET_DIR=$root/target
# ganglab itself is built three times here, and hardly runs. The wheel has the optimized build.
quickly=(--config profile.release.package.ganglab.opt-level=0)
# Without optimization, its threads need more than the default stack.
export RUST_MIN_STACK=$((256 << 20))

cargo package --locked --no-verify --allow-dirty --target-dir "$work/packaged"
cd "$work"
tar -xzf packaged/package/ganglab-*.crate
cargo install "${quickly[@]}" --locked --root from-package --path ganglab-*/
cargo install "${quickly[@]}" --locked --root from-git --git "file://$root" ganglab
for source in from-package from-git; do
  mkdir "$source/empty"
  (cd "$source/empty" && ../bin/ganglab init && ../bin/ganglab run ganglab.toml >/dev/null && test -s results/ganglab/report.html)
done

cd "$root/examples/own-test"
cp "$root/Cargo.lock" .
cargo run "${quickly[@]}" --release -- run campaign.toml --out "$work/own"
grep -F ',density,200,' "$work/own/curves.csv" >/dev/null
echo "Both installations and the example run a campaign"
