"""The search of phases: how many misses it finds, how quickly, and how many it overlooks."""

import csv
import re
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Command, Measurement, note

FOLDER = ROOT / "benches" / "phases"
# The least share of the known misses, and the most time over that of the earlier build.
WORKLOADS = {"log-10": (0.97, 2), "uniform-10": (0.97, 2), "log-32": (0.90, 8)}
# The seed of the sets in misses.csv.
KNOWN_SEED = 1
DEFAULT_SCENARIOS = 4000

CALIBRATION = """seed = {seed}
sets = {sets}
[generate]
processors = 8
tasks = {tasks}
load = {loads}
periods = {{ {periods}, min = 10000, max = 1000000 }}
"""
# Loads around the knee of the curve, for each number of tasks.
KNEES = {8: [0.55, 0.65, 0.75], 16: [0.65, 0.7, 0.75], 32: [0.7, 0.75, 0.8], 64: [0.75, 0.8, 0.85]}
# With this hyperperiod, a set has up to about seven million jobs for each of its tasks.
FINISHABLE = 'kind = "divisors", of = 321253732800'
UNRELATED = 'kind = "log-uniform"'


def check(binary: Path, file: Path, *flags: str) -> Command:
    return [binary, "check", file, "--test", "idling/dm", "--format", "csv", *flags]


def sets_with(verdict: str, run: Measurement) -> set[str]:
    with run.output.open() as file:
        return {row["set"] for row in csv.DictReader(file) if row["verdict"] == verdict}


def generate(bench: Bench, config: str) -> Path:
    return bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output


def known_misses(workload: str) -> set[str]:
    with (FOLDER / "misses.csv").open() as file:
        return {row["set"] for row in csv.DictReader(file) if row["workload"] == workload}


def workloads(bench: Bench) -> None:
    """A miss is known if misses.csv lists it, or if the earlier build finds it."""
    for workload, (least_share, most_time) in WORKLOADS.items():
        config = (FOLDER / f"{workload}.toml").read_text()
        file = generate(bench, re.sub(r"(?m)^seed = .*", f"seed = {bench.seed}", config))
        builds = {"ours": GANGLAB} | ({"earlier": bench.earlier} if bench.earlier else {})
        runs = bench.race({name: check(binary, file, "--threads", "1") for name, binary in builds.items()})
        found = sets_with("unschedulable", runs["ours"])
        known = known_misses(workload) if bench.seed == KNOWN_SEED else set()
        note(f"{workload}: {len(found)} refuted in {runs['ours'].seconds:.1f} s")
        if bench.earlier:
            found_earlier = sets_with("unschedulable", runs["earlier"])
            known |= found_earlier
            ratio = runs["ours"].seconds / runs["earlier"].seconds
            text = f"{ratio:.2f} of the time of the earlier build, which refutes {len(found_earlier)}"
            bench.target(f"{workload}: {text}; at most {most_time}", ratio <= most_time)
        if known:
            text = f"{len(found & known)} of {len(known)} known misses, at least {least_share:.0%}"
            bench.target(f"{workload}: {text}", len(found & known) >= least_share * len(known))


def calibration_sets(bench: Bench, tasks: int, periods: str, sets: int) -> Path:
    config = CALIBRATION.format(seed=bench.seed, sets=sets, tasks=tasks, loads=KNEES[tasks], periods=periods)
    return generate(bench, config)


def against_the_whole_schedule(bench: Bench, tasks: int) -> None:
    """The search gets too few jobs to follow more than the very start of a schedule."""
    file = calibration_sets(bench, tasks, FINISHABLE, sets=1600 // tasks)
    whole = bench.run(check(GANGLAB, file, "--budget-jobs", str(10**10), "--budget-scenarios", "0"))
    misses = sets_with("unschedulable", whole)
    found = sets_with("unschedulable", bench.run(check(GANGLAB, file, "--budget-jobs", "1000")))
    is_sound = found <= misses and not sets_with("unknown", whole)
    bench.target(f"n = {tasks}: it finds {len(found)} of the {len(misses)} misses of whole schedules", is_sound)


def against_more_effort(bench: Bench, tasks: int) -> None:
    file = calibration_sets(bench, tasks, UNRELATED, sets=640 // tasks)
    found = sets_with("unschedulable", bench.run(check(GANGLAB, file)))
    harder = bench.run(check(GANGLAB, file, "--budget-scenarios", str(100 * DEFAULT_SCENARIOS)))
    misses = sets_with("unschedulable", harder)
    text = f"it finds {len(found)} of the {len(misses)} misses of a hundred times the effort"
    bench.target(f"n = {tasks}: {text}, which leaves {len(sets_with('unknown', harder))} open", found <= misses)


def calibration(bench: Bench) -> None:
    for tasks in (8, 16, 32):
        against_the_whole_schedule(bench, tasks)
    for tasks in (16, 32, 64):
        against_more_effort(bench, tasks)
