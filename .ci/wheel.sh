#!/usr/bin/env bash
# Builds the wheel, and uses it in a fresh virtual environment outside the checkout, with no Rust on the path.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

maturin build --release --out "$work/wheels"
mkdir -p "$work/python" "$work/tests/cases"
cp -r python/tests "$work/python/"
cp -r tests/cases/own "$work/tests/cases/"
cd "$work"
python3 -m venv venv
mkdir tools
for tool in bash cat grep head ls rm; do ln -s "$(command -v "$tool")" tools/; done
export PATH=$work/venv/bin:$work/tools
unset GANGLAB
if command -v cargo rustc; then exit 1; fi
pip install --quiet wheels/ganglab-*.whl pytest

ganglab init --python
ganglab run ganglab.toml >/dev/null
grep -F ',my_test,' results/ganglab/curves.csv >/dev/null
pytest --quiet python/tests
python "$root/.ci/tutorial.py" "$root/docs/tutorial.md" "$root/README.md"
echo "The wheel runs a campaign, the package's tests and the tutorial"
