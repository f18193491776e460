#!/usr/bin/env bash
# Reruns the study into results/study, and prints the tables of docs/study.md. It resumes if it is interrupted.
set -euo pipefail
cd "$(dirname "$0")/.."

for config in configs/study/*.toml; do
  out=results/study/$(basename "$config" .toml)
  # The repository keeps tables and figures without their sets, so those are made anew.
  [ -d "$out/sets" ] || rm -rf "$out"
  cargo run --release --quiet -- run "$config" --out "$out" >&2
done
python3 scripts/study_tables.py results/study
