#!/usr/bin/env bash
# Installs the last commit from a git URL, runs that binary in an empty folder, and runs the example
# of a test in another crate.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The dependencies are the same each time, so they are built only once.
export CARGO_TARGET_DIR=$root/target
# ganglab's own crates are built twice here, and hardly run. The wheel has the optimized build.
quickly=(--config profile.release.package.ganglab.opt-level=0)
for manifest in src/*/Cargo.toml; do
  quickly+=(--config "profile.release.package.ganglab-$(basename "$(dirname "$manifest")").opt-level=0")
done
# Without optimization, its threads need more than the default stack.
export RUST_MIN_STACK=$((256 << 20))

cd "$work"
cargo install "${quickly[@]}" --locked --root from-git --git "file://$root" ganglab
mkdir empty
(cd empty && ../from-git/bin/ganglab init && ../from-git/bin/ganglab run ganglab.toml >/dev/null && test -s results/ganglab/report.html)

cd "$root/examples/own-test"
cp "$root/Cargo.lock" .
cargo run "${quickly[@]}" --release -- run campaign.toml --out "$work/own"
grep -F ',density,200,' "$work/own/curves.csv" >/dev/null
printf 'm,width,wcet,period\n2,1,3,4\n2,2,1,4\n' >"$work/tasks.csv"
cargo run "${quickly[@]}" --release -- check "$work/tasks.csv" --test shortest-first/edf --format csv | grep -Fx '0,shortest-first/edf,schedulable'
echo "The installation and the example run a campaign"
