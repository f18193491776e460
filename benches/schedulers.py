"""Users' schedulers: their speed, the strength of their search, and audits of their predictability."""

import csv
import importlib.util
import json
import os
import random
import sys
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Command, note

CASES = ROOT / "tests/cases/schedulers"
FUNCTIONS = ["skip", "stop", "slots", "zero_laxity", "backfill"]
FLAGS = [f"--scheduler={CASES}/schedulers.py:{function}" for function in FUNCTIONS]
PROCESSORS = 4
TASKS = 10
HYPERPERIOD = 27_720
PERIODS = [period for period in range(20, 400) if HYPERPERIOD % period == 0]
SETS = 40
# SimSo is timed on this many of the sets.
SIMSO_SETS = 2
TIMES = ("offset", "bcet", "wcet", "deadline", "period")


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def sequential_sets(bench: Bench, count: int) -> tuple[Path, int]:
    """Sets of width 1 that global EDF passes, with the jobs of one hyperperiod of them all."""
    draw = random.Random(bench.seed)
    lines, jobs = ["set,m,width,bcet,wcet,period"], 0
    for index in range(count):
        for period in draw.choices(PERIODS, k=TASKS):
            wcet = draw.randint(period // 8, period // 3)
            lines.append(f"{index},{PROCESSORS},1,{wcet},{wcet},{period}")
        # This task makes the hyperperiod the same in every set.
        lines.append(f"{index},{PROCESSORS},1,1,1,{HYPERPERIOD}")
    for line in lines[1:]:
        jobs += HYPERPERIOD // int(line.rpartition(",")[2])
    return bench.write("\n".join(lines) + "\n", ".csv"), jobs


def speed(bench: Bench) -> None:
    ratio = float(
        bench.run(
            ["cargo", "bench", "--quiet", "-p", "ganglab-simulate", "--bench", "rust_scheduler"]
        ).output.read_text()
    )
    bench.target(f"a Rust scheduler takes {ratio:.2f} times as long as the built-in scalar simulator", ratio <= 2)
    if importlib.util.find_spec("simso") is None:
        note("`pip install simso` adds the comparison with SimSo")
        return
    (many, many_jobs), (one, one_jobs), (few, few_jobs) = (
        sequential_sets(bench, count) for count in (SETS, 1, SIMSO_SETS)
    )
    check: Command = [GANGLAB, "check", FLAGS[0], "--test=skip/edf", "--format=csv", "--threads=1"]
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    simso: Command = [sys.executable, ROOT / "benches/simso_edf.py", few, str(HYPERPERIOD)]
    runs = bench.race({"many": [*check, many], "one": [*check, one], "simso": simso})
    os.sched_setaffinity(0, cores)
    assert "unschedulable" not in runs["many"].output.read_text()
    # SimSo prints the seconds of its simulations alone.
    simso_rate = few_jobs / float(runs["simso"].output.read_text())
    note(f"SimSo follows {simso_rate:.0f} jobs a second")
    for name, jobs, words in (("many", many_jobs, f"{SETS} sets"), ("one", one_jobs, "one set, with its start")):
        times = jobs / runs[name].seconds / simso_rate
        bench.target(f"on {words}, a Python scheduler follows {times:.1f} times as many", times >= 3)


def search(bench: Bench) -> None:
    """The exploration gets no budget, since in steps of 1,000 ticks it would find every miss."""
    expected = rows(CASES / "sets.expected.csv")
    hidden = [row for row in expected if (row["verdict"], row["at_wcet"]) == ("unschedulable", "schedulable")]
    tasks, found = rows(CASES / "sets.csv"), 0
    for case in hidden:
        own = [task for task in tasks if task["set"] == case["set"]]
        lines = [",".join([task["m"], task["width"], *(task[time] + "000" for time in TIMES)]) for task in own]
        file = bench.write("\n".join([",".join(["m", "width", *TIMES]), *lines]) + "\n", ".csv")
        run = bench.run([GANGLAB, "check", file, *FLAGS, "--test", case["test"], "--format=csv", "--budget-states=0"])
        found += "unschedulable" in run.output.read_text()
    text = f"with times 1,000 times as long, the search alone finds {found} of {len(hidden)} misses"
    bench.target(text, found >= 0.95 * len(hidden))


def audits(bench: Bench) -> None:
    most_jobs = {
        "gang/file": 3,
        "zero_laxity/edf": 5,
        "backfill/file": 5,
        "stop/file": 0,
        "slots/file": 0,
        "gang/pm": 0,
    }
    for test, most in most_jobs.items():
        run = bench.run([GANGLAB, "audit", test, *FLAGS, "--predictable", "--format=json"])
        example = json.loads(run.output.read_text())["counterexample"]
        jobs = len(example["jobs"]) if example else 0
        outcome = f"an anomaly of {jobs} jobs" if example else "no anomaly"
        bench.target(
            f"{test}: {outcome} in {run.seconds:.1f} s", jobs <= most and bool(jobs) == bool(most) and run.seconds < 60
        )


def all_targets(bench: Bench) -> None:
    speed(bench)
    search(bench)
    audits(bench)
