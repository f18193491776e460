"""The tests that need no hyperperiod, and campaigns on log-uniform periods."""

import csv
import json
import re
from collections import Counter
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Command, note

SETS = """sets = {sets}
[generate]
processors = {m}
tasks = {n}
load = {{ from = 0.1, to = 0.9, step = 0.1 }}
widths = {{ kind = "uniform", min = 1, max = "m/2" }}
periods = {{ kind = "log-uniform", min = 1000, max = 100000 }}
"""


def linear_programs(bench: Bench) -> None:
    for n, m, sets, least in ((16, 8, 300, 500), (64, 64, 10, 10)):
        file = bench.run([GANGLAB, "generate", bench.write(SETS.format(sets=sets, m=m, n=n), ".toml")]).output
        for test in ("rta-lp/dm", "optimal"):
            check: Command = [GANGLAB, "check", file, "--test", test, "--threads", "1", "--format"]
            runs = bench.race({form: [*check, form] for form in ("csv", "json")})
            run, explained = runs["csv"], runs["json"].output.read_text()
            spent = sum(json.loads(line)["decided_by"] == "budget" for line in explained.splitlines())
            rate = 9 * sets / run.seconds
            text = f"{test}, n = {n}, m = {m}: {rate:,.0f} sets/s, at least {least}; {spent} beyond the budget"
            bench.target(text, rate >= least)
            cost = runs["json"].seconds / run.seconds
            if n == 64:
                bench.target(f"as JSON it takes {cost:.1f} times as long, at most 3", cost <= 3)
            else:
                note(f"as JSON it takes {cost:.1f} times as long")


def campaign(bench: Bench, binary: Path, config: str) -> tuple[float, Counter[tuple[str, str]]]:
    """The seconds on one thread, and the sets of each test and verdict."""
    out, counts = bench.path(), Counter[tuple[str, str]]()
    run = bench.run([binary, "run", bench.write(config, ".toml"), "--out", out, "--threads", "1"])
    with (out / "curves.csv").open() as file:
        for row in csv.DictReader(file):
            counts.update({(row["test"], key): int(row[key]) for key in ("sets", "unschedulable", "unknown")})
    return run.seconds, counts


def log_uniform(bench: Bench) -> None:
    config = (ROOT / "configs" / "log-uniform.toml").read_text()
    seconds, counts = campaign(bench, GANGLAB, config)
    alone, sporadic = campaign(bench, GANGLAB, re.sub(r"(?m)^tests = .*", 'tests = ["sporadic/dm"]', config))
    tests = list(dict.fromkeys(test for test, _ in counts))
    for test in tests:
        note(f"{test}: {counts[test, 'unschedulable']} refuted, {counts[test, 'unknown']} unknown")
    rate, refuted = sporadic["sporadic/dm", "sets"] / alone, sporadic["sporadic/dm", "unschedulable"]
    note(f"the campaign: {seconds:.1f} s on one thread")
    bench.target(f"sporadic/dm: {refuted} refuted; {rate:.0f} sets/s, at least 100", rate >= 100)
    if bench.earlier:
        before, old = campaign(bench, bench.earlier, config)
        bench.target(f"{seconds / before:.2f} of the earlier build's time, at most 2.5", seconds <= 2.5 * before)
        for test in tests:
            found, left = old[test, "unschedulable"], old[test, "unknown"]
            is_no_worse = counts[test, "unknown"] <= left and counts[test, "unschedulable"] >= found
            bench.target(f"{test}: it had {found} refuted, {left} unknown", is_no_worse)
