#!/usr/bin/env bash
# Opens a campaign's outputs in the tools that users have: pdflatex, a PDF reader, polars and pandas.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
stored=$PWD/tests/stored/version-1/campaign.toml
cd "$work"

{
  cat <<'TITLE'
title = 'a_b 100% R&D #1 {x} ^~\ <τ> é 日 $'
TITLE
  sed 's/^tasks = 5/tasks = [4, 5]/; s/^states = .*/states = 0/' "$stored"
} >campaign.toml
"$GANGLAB" run campaign.toml --out out >/dev/null

compile() { pdflatex -interaction=nonstopmode -halt-on-error "$1" >log.txt || { cat log.txt; exit 1; }; }
printf '%s\n' '\documentclass[twocolumn]{article}\usepackage{pgfplots}\begin{document}' >paper.tex
for source in out/figures/*.tex; do
  compile "$source"
  pdftotext "$(basename "$source" .tex).pdf" - | grep -F '100% R&D' >/dev/null
  pdffonts "${source%.tex}.pdf" | grep -E 'DejaVuSans.* yes +yes' >/dev/null
  printf '\\noindent\\input{%s}\\par\n' "$source" >>paper.tex
done
printf '%s\n' 'The paper goes on.\end{document}' >>paper.tex
compile paper.tex
pdftotext paper.pdf - | grep -F 'The paper goes on' >/dev/null

python3 - <<'PYTHON'
import pandas
import polars

sets, curves = polars.read_parquet("out/sets/*.parquet"), pandas.read_csv("out/curves.csv")
assert len(sets) == len(pandas.read_parquet("out/sets")) == 120
assert (sets["gang/dm"] == "schedulable").sum() == curves[curves.test == "gang/dm"].schedulable.sum() > 0
PYTHON
echo "The figures compile, and the Parquet files open"
