#!/usr/bin/env bash
# Puts a one-column figure, a three-panel figure and a chart into papers of both classes, as PDF and as LaTeX.
# The pages are left in the folder that is given, if any.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chart=$PWD/tests/cases/crowded-chart.csv
keep=${1:+$(realpath -- "$1")}
cd "$work"

cat >campaign.toml <<'CONFIG'
sets = 100
tests = ["optimal", "idling/dm", "gang/dm", "limited/dm", "rta-lp/dm", "rta/dm", "partitioned/dm"]
[generate]
processors = [4, 8, 16]
tasks = 12
load = { from = 0.1, to = 1.0, step = 0.1 }
periods = { kind = "list", values = [100, 200, 400, 1000] }
[budget]
scenarios = 100
states = 1000
[[figure]]
name = "column"
where = { processors = 8 }
[[figure]]
name = "panels"
tests = ["optimal", "idling/dm", "rta/dm"]
labels = { "idling/dm" = "Exact", "rta/dm" = "R&D's 100% RTA_1" }
panels = "processors"
x = "utilization"
width = 7.0
CONFIG
"$GANGLAB" run campaign.toml --out out >/dev/null 2>&1
for ending in pdf tex; do
  "$GANGLAB" simulate "$chart" --test limited/dm --chart "out/figures/chart.$ending" --chart-width 3.3 >/dev/null 2>&1
done

for class in '[conference]{IEEEtran}' '[sigconf,nonacm,balance=false]{acmart}'; do
  name=${class##*\{} && name=${name%\}}
  {
    printf '%s\n' "\\documentclass$class" '\usepackage{graphicx,lipsum,pgfplots}\pgfplotsset{compat=1.16}\providecommand\Description[1]{}' \
      '\begin{document}\title{A test}\author{Anonymous}\maketitle Text.'
    for include in '\includegraphics{out/figures/NAME.pdf}' '\input{out/figures/NAME.tex}'; do
      for figure in 'column figure' 'chart figure' 'panels figure*'; do
        printf '\\begin{%s}\\centering%s\\caption{%s}\\Description{.}\\end{%s}\n' \
          "${figure#* }" "${include/NAME/${figure% *}}" "${figure% *}" "${figure#* }"
      done
      printf '%s\n' '\lipsum[1-9]'
    done
    printf '%s\n' 'The paper goes on.\end{document}'
  } >"$name.tex"
  pdflatex -interaction=nonstopmode -halt-on-error "$name.tex" >log.txt || { cat log.txt; exit 1; }
  if grep -iE 'Overfull|pdfTeX warning|too large|Missing character' "$name.log"; then exit 1; fi
  [ "$(pdftotext "$name.pdf" - | grep -c '100% RTA')" -eq 2 ]
  [ -z "$keep" ] || cp "$name.pdf" "$keep"
done
echo "Both papers compile with no overfull box"
