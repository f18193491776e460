"""Whole campaigns: their overheads, the cost of plain Gang, and how they scale."""

import csv
import json
from collections import Counter
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Measurement, note

FOUR = ["gang/pm", "idling/dm", "limited/dm", "reclaiming/dm"]
SMALL = """tests = ["gang/pm", "idling/dm", "limited/dm", "reclaiming/dm"]
[generate]
processors = 4
tasks = 6
load = { from = 0.1, to = 1.0, step = 0.1 }
periods = { kind = "divisors", of = 12000, min = 500, max = 6000 }
"""


def example(tests: list[str], extra: str = "") -> str:
    lines = (ROOT / "configs" / "example.toml").read_text().splitlines()
    return (
        "\n".join(f"tests = {json.dumps(tests)}" if line.startswith("tests") else line for line in lines) + f"\n{extra}"
    )


def run(bench: Bench, config: str, threads: int, binary: Path = GANGLAB) -> tuple[Measurement, Path]:
    out = bench.path()
    return bench.run(
        [binary, "run", bench.write(config, ".toml"), "--out", out, "--threads", str(threads), "--timings"]
    ), out


def fastest(bench: Bench, configs: list[tuple[str, int]]) -> list[Measurement]:
    rounds = [[run(bench, config, threads)[0] for config, threads in configs] for _ in range(3)]
    return [min(runs, key=lambda one: one.seconds) for runs in zip(*rounds, strict=True)]


def overheads(bench: Bench) -> None:
    plain = example([*FOUR, "gang/dm"], "[budget]\nscenarios = 0\nstates = 0")
    four, envelope = fastest(bench, [(example(FOUR), 1), (plain, 1)])
    parts = json.loads(four.errors.splitlines()[-1])
    rest = 1 - parts["deciding"] / four.seconds
    shares = ", ".join(f"{name} {seconds / four.seconds:.1%}" for name, seconds in parts.items() if name != "deciding")
    bench.target(f"four tests, {four.seconds:.2f} s: {rest:.1%} is not deciding, under 25% ({shares})", rest < 0.25)
    cost = envelope.seconds / four.seconds
    bench.target(f"with gang/dm up to the plain envelope: {cost:.2f} times that, at most 3", cost <= 3)
    full = run(bench, example([*FOUR, "gang/dm"]), 1)[0]
    note(f"with gang/dm and the default budget: {full.seconds / four.seconds:.0f} times that ({full.seconds:.0f} s)")
    for name, limit in (("quick", 10), ("mining", 60)):
        seconds = run(bench, (ROOT / "configs" / f"{name}.toml").read_text(), 2)[0].seconds
        bench.target(f"configs/{name}.toml on 2 threads: {seconds:.1f} s, under {limit}", seconds < limit)


def gang_steps(bench: Bench, test: str, binary: Path) -> tuple[float, Counter[str], float]:
    """The seconds on 2 threads, the sets that each step decided, and the share left open at the worst point."""
    measured, out = run(bench, example([test]).replace("seed = 1", f"seed = {bench.seed}"), 2, binary)
    steps, worst = Counter[str](), 0
    with (out / "steps.csv").open() as file:
        for row in csv.DictReader(file):
            steps[f"{row['step']} ({row['verdict']})"] += int(row["sets"])
            worst = max(worst, int(row["sets"]) * (row["verdict"] == "unknown"))
    note(f"{test}, {measured.seconds:.1f} s, worst point {worst / 1000:.1%} unknown: {dict(steps.most_common())}")
    return measured.seconds, steps, worst / 1000


def shown_unsafe(steps: Counter[str]) -> int:
    return steps["search (unschedulable)"] + steps["exploration (unschedulable)"]


def plain_gang(bench: Bench) -> None:
    # The most that may be unknown, in all and at one point, and the most time beside an earlier build.
    for test, most, most_at_a_point, most_cost in (("gang/dm", 0.004, 0.05, 0.5), ("gang/edf", 0.008, 0.15, 3)):
        seconds, steps, worst = gang_steps(bench, test, GANGLAB)
        unknown = steps["budget (unknown)"]
        share = unknown / steps.total()
        text = f"{share:.2%} unknown, at most {most:.1%} and {most_at_a_point:.0%} at a point"
        bench.target(text, share <= most and worst <= most_at_a_point)
        if bench.earlier:
            before, old, _ = gang_steps(bench, test, bench.earlier)
            cost = seconds / before
            bench.target(f"{cost:.2f} times the earlier build's time, at most {most_cost}", cost <= most_cost)
            is_no_worse = shown_unsafe(steps) >= shown_unsafe(old) and unknown <= old["budget (unknown)"]
            bench.target("no fewer shown unsafe than with that build, and no more unknown", is_no_worse)


def scale(bench: Bench) -> None:
    times = []
    for millions in (1, 10):
        measured, out = run(bench, f"sets = {millions * 100_000}\n{SMALL}", 2)
        report = bench.run([GANGLAB, "report", out, "--threads", "2"])
        times.append(measured.seconds)
        text = f"{millions} million sets: run {measured.seconds:.1f} s, {measured.megabytes:.0f} MB; "
        text += f"report {report.seconds:.1f} s, {report.megabytes:.0f} MB; both under 300 MB"
        bench.target(text, max(measured.megabytes, report.megabytes) < 300)
    bench.target(f"ten times the sets: {times[1] / times[0]:.1f} times the time, at most 12", times[1] <= 12 * times[0])
    one, two = fastest(bench, [(f"sets = 100000\n{SMALL}", threads) for threads in (1, 2)])
    bench.target(
        f"two threads: {one.seconds / two.seconds:.2f} times one, at least 1.8", one.seconds >= 1.8 * two.seconds
    )
