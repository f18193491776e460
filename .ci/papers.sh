#!/usr/bin/env bash
# Puts figures, their captions, tables and a chart into papers of both classes, as PDF and as LaTeX.
# The pages are left in the folder that is given, if any.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$PWD
keep=${1:+$(realpath -- "$1")}
cd "$work"

cat >campaign.toml <<'CONFIG'
sets = 100
tests = ["optimal", "idling/dm", "gang/dm", "limited/dm", "rta-lp/dm", "rta/dm", "rta-star/dm", "partitioned/dm", "stationary/dm"]
[generate]
processors = [4, 8, 16]
tasks = 12
load = { from = 0.1, to = 1.0, step = 0.1 }
periods = { kind = "list", values = [100, 200, 400, 1000] }
[budget]
scenarios = 100
states = 1000
[timing]
tests = ["idling/dm", "rta/dm"]
[[figure]]
name = "column"
where = { processors = 8 }
labels = { "rta-star/dm" = { text = "RTA*", tex = 'RTA$^*$' } }
[[figure]]
name = "panels"
tests = ["optimal", "idling/dm", "rta/dm"]
labels = { "idling/dm" = "Exact", "rta/dm" = "R&D's 100% RTA_1" }
panels = "processors"
panel_letters = true
x = "utilization"
x_title = { text = "U_sum", tex = '$U_\mathrm{sum}$' }
width = 7.0
[[figure]]
name = "narrow"
where = { processors = 8 }
x_range = [0.1, 0.5]
y_range = [0.999, 1.0]
[[figure]]
name = "narrowest"
where = { processors = 8 }
x_range = [0.3, 0.300002]
y_range = [0.999998, 1.0]
[[figure]]
name = "times"
y = "time-mean"
panels = "processors"
labels = { "idling/dm" = "Exact" }
CONFIG
"$GANGLAB" run campaign.toml --out out >/dev/null 2>&1
"$GANGLAB" mine "$root/configs/paper-anomaly.csv" --test gang/file --out mined >/dev/null 2>&1
"$GANGLAB" audit "$root/examples/flawed_edf.py:flawed_edf" --implies sporadic/edf --out audited >/dev/null 2>&1
for ending in pdf tex; do
  "$GANGLAB" simulate "$root/tests/cases/crowded-chart.csv" --test limited/dm --no-chart-title --chart-unit ms \
    --chart "out/figures/chart.$ending" --chart-width 3.3 >/dev/null 2>&1
done
echo A schedule. >out/captions/chart.tex
tables=(out/tables/{column,panels,times}.tex mined/gang-file-deadline-miss-1.table.tex audited/*.table.tex)

compile() {
  pdflatex -interaction=nonstopmode -halt-on-error "$1" >log.txt || { cat log.txt; exit 1; }
  if grep -iE 'Overfull|pdfTeX warning|too large|Missing character|pgfplots Warning: Axis' "$(basename "$1" .tex).log"; then exit 1; fi
}

for class in '[conference]{IEEEtran}' '[sigconf,nonacm,balance=false]{acmart}'; do
  name=${class##*\{} && name=${name%\}}
  {
    printf '%s\n' "\\documentclass$class" '\usepackage{booktabs,graphicx,lipsum,pgfplots}\pgfplotsset{compat=1.16}\providecommand\Description[1]{}' \
      '\begin{document}\title{A test}\author{Anonymous}\maketitle Text.'
    for include in '\includegraphics{out/figures/NAME.pdf}' '\input{out/figures/NAME.tex}'; do
      for figure in 'column figure' 'chart figure' 'narrow figure' 'narrowest figure' 'panels figure*'; do
        printf '\\begin{%s}\\centering%s\\caption{\\protect\\input{out/captions/%s.tex}}\\Description{.}\\end{%s}\n' \
          "${figure#* }" "${include/NAME/${figure% *}}" "${figure% *}" "${figure#* }"
      done
      printf '%s\n' '\lipsum[1-9]'
    done
    printf '\\begin{table}\\centering\\caption{A table}\\input{%s}\\end{table}\n' "${tables[@]}"
    printf '%s\n' 'The paper goes on.\end{document}'
  } >"$name.tex"
  compile "$name.tex"
  pdftotext "$name.pdf" - | tr '\n' ' ' >text.txt
  # Twice in the legend and once in the table, and the end of each caption that has a 95%.
  [ "$(grep -o '100% RTA' text.txt | wc -l)" -eq 3 ]
  [ "$(grep -o '95% ' text.txt | wc -l)" -eq 8 ]
  [ -z "$keep" ] || cp "$name.pdf" "$keep"
done
for alone in out/figures/narrow.tex "${tables[@]}"; do compile "$alone"; done
echo "Both papers compile with no overfull box"
