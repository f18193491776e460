"""The tests without preemption: against nptest, against a plain simulator, and how their cost grows."""

import csv
import math
import re
from pathlib import Path

from checks import check, verdicts
from harness import GANGLAB, ROOT, Bench, note

FOLDER = ROOT / "benches" / "np"
# The most `unknown` of the sets that pass at WCET.
WORKLOADS = {"small": 0.01, "medium": 0.01, "wide": 0.01, "large": 0.30}
# The seed of the sets in expected.csv.
EXPECTED_SEED = 3
COLUMNS = ["set", "m", "offset", "width", "bcet", "wcet", "deadline", "period"]
TIMES = ("offset", "bcet", "wcet", "deadline", "period")
# nptest gives up on a set after this many seconds.
NPTEST_LIMIT = 10

Task = dict[str, int]
Sets = dict[int, list[Task]]


def generate(bench: Bench, workload: str, **keys: object) -> Sets:
    """The sets of a workload with some keys of its config changed, each in deadline-monotonic order."""
    config = (FOLDER / f"{workload}.toml").read_text()
    for key, value in keys.items():
        config = re.sub(f"(?m)^{key} = .*", f"{key} = {value}", config)
    sets: Sets = {}
    with bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output.open() as file:
        for row in csv.DictReader(file):
            sets.setdefault(int(row["set"]), []).append({column: int(row[column]) for column in COLUMNS})
    return {index: sorted(tasks, key=lambda task: task["deadline"]) for index, tasks in sets.items()}


def task_file(bench: Bench, sets: Sets, columns: list[str] = COLUMNS) -> Path:
    rows = (",".join(str(task[column]) for column in columns) for tasks in sets.values() for task in tasks)
    return bench.write("\n".join([",".join(columns), *rows, ""]), ".csv")


def decide(bench: Bench, sets: Sets, test: str) -> dict[int, str]:
    return dict(zip(sets, verdicts(bench.run(check(task_file(bench, sets), test))), strict=True))


def accepted(bench: Bench, sets: Sets, test: str) -> Sets:
    return {index: sets[index] for index, verdict in decide(bench, sets, test).items() if verdict == "schedulable"}


def hyperperiod(tasks: list[Task]) -> int:
    return math.lcm(*(task["period"] for task in tasks))


def nptest_jobs(tasks: list[Task]) -> list[str]:
    lines = []
    for rank, task in enumerate(tasks):
        cost = f"{{{task['width']}:{task['bcet']}:{task['wcet']}}}"
        for job, arrival in enumerate(range(0, hyperperiod(tasks), task["period"])):
            lines.append(f"{rank},{job},{arrival},{arrival},{cost},{arrival + task['deadline']},{rank}")
    return lines


def nptest_seconds(bench: Bench, nptest: Path, processors: int, jobs: list[str]) -> float | None:
    """The CPU time that nptest reports for its analysis, which leaves out reading, if it proves the jobs."""
    header = "Task ID,Job ID,Arrival min,Arrival max,Cost,Deadline,Priority"
    file = bench.write("\n".join([header, *jobs, ""]), ".csv")
    run = bench.run([nptest, "-m", str(processors), "-l", str(NPTEST_LIMIT), file])
    cells = run.output.read_text().splitlines()[-1].split(",")
    return float(cells[7]) if int(cells[1]) == 1 else None


def against_expected(bench: Bench, workload: str, found: dict[int, str]) -> None:
    with (FOLDER / "expected.csv").open() as file:
        rows = {int(row["set"]): row for row in csv.DictReader(file) if row["workload"] == workload}
    bench.target(f"{workload}: the expected sets pass at WCET", rows.keys() == found.keys())
    wrong = sum(row["truth"] != "open" and found[index] not in (row["truth"], "unknown") for index, row in rows.items())
    lost = sum(row["nptest"] == "proves" and found[index] != "schedulable" for index, row in rows.items())
    bench.target(f"{workload}: {wrong} verdicts against expected.csv, {lost} proofs of nptest lost", wrong + lost == 0)


def against_nptest(bench: Bench, nptest: Path, name: str, passing: Sets, found: dict[int, str]) -> None:
    seconds = {
        index: nptest_seconds(bench, nptest, tasks[0]["m"], nptest_jobs(tasks)) for index, tasks in passing.items()
    }
    proven = {index: passing[index] for index, time in seconds.items() if time is not None}
    lost = sum(found[index] != "schedulable" for index in proven)
    bench.target(f"{name}: nptest proves {len(proven)}, of which {lost} are not proven here", lost == 0)
    theirs = sum(time for time in seconds.values() if time is not None)
    ours = bench.race({"ours": check(task_file(bench, proven), "np-gang/dm")})["ours"].cpu_seconds
    bench.target(f"{name}: on those, {ours / theirs:.2f} of nptest's CPU time of {theirs:.2f} s", ours <= theirs)


def exactness(bench: Bench) -> None:
    for seed in dict.fromkeys([EXPECTED_SEED, bench.seed]):
        for workload, most_unknown in WORKLOADS.items():
            passing = accepted(bench, generate(bench, workload, seed=seed), "np-idling/dm")
            run = bench.run(check(task_file(bench, passing), "np-gang/dm"))
            found = dict(zip(passing, verdicts(run), strict=True))
            proven, refuted, unknown = map(verdicts(run).count, ("schedulable", "unschedulable", "unknown"))
            name = f"{workload}, seed {seed}"
            bench.target(
                f"{name}: of {len(passing)} that pass at WCET, {proven} proven, {refuted} refuted, {unknown} unknown, "
                f"in {run.cpu_seconds:.1f} s and {run.megabytes:.0f} MB",
                unknown <= most_unknown * len(passing) and run.megabytes < 500,
            )
            if seed == EXPECTED_SEED:
                against_expected(bench, workload, found)
            if bench.nptest:
                against_nptest(bench, bench.nptest, name, passing, found)
    if not bench.nptest:
        note("pass --nptest to compare with a build of nptest")


def speed(bench: Bench) -> None:
    baseline = bench.path()
    bench.run(["rustc", "--edition", "2021", "-O", ROOT / "benches" / "np_baseline.rs", "-o", baseline])
    columns = [column for column in COLUMNS if column != "bcet"]
    for workload, offsets in (("medium", "zero"), ("medium", "random"), ("large", "zero")):
        sets = generate(bench, workload, seed=bench.seed, sets=1500, offsets=f'"{offsets}"')
        file = task_file(bench, sets, columns)
        runs = bench.race({"baseline": [baseline, file], "ours": check(file, "np-idling/dm")})
        ratio = runs["baseline"].seconds / runs["ours"].seconds
        name = f"{workload} with {offsets} offsets, np-idling/dm"
        bench.target(f"{name}: {ratio:.1f}x the baseline's {runs['baseline'].seconds:.2f} s, at least 10", ratio >= 10)
        bench.target(f"{name}: the same verdicts as the baseline", verdicts(runs["ours"]) == verdicts(runs["baseline"]))


def with_slow_task(tasks: list[Task], stretch: int) -> list[Task]:
    """One more task, of a single tick, whose period is `stretch` hyperperiods."""
    period = stretch * hyperperiod(tasks)
    return [*tasks, tasks[0] | {"width": 1, "bcet": 1, "wcet": 1, "deadline": period, "period": period}]


def growth(bench: Bench) -> None:
    passing = accepted(bench, generate(bench, "small", seed=bench.seed), "np-idling/dm")
    base = {index: with_slow_task(tasks, 1) for index, tasks in passing.items()}
    variants = {
        "base": base,
        "jobs": {index: with_slow_task(tasks, 10) for index, tasks in passing.items()},
        "ticks": {
            index: [task | {time: 10 * task[time] for time in TIMES} for task in tasks] for index, tasks in base.items()
        },
    }
    runs = bench.race({name: check(task_file(bench, sets), "np-gang/dm") for name, sets in variants.items()})
    jobs, ticks = (runs[name].seconds / runs["base"].seconds for name in ("jobs", "ticks"))
    bench.target(f"np-gang/dm, ten times the jobs: {jobs:.1f} times the time, at most 13", jobs <= 13)
    bench.target(f"np-gang/dm, ten times finer ticks: {ticks:.2f} times the time, at most 1.2", ticks <= 1.2)
    crowded = generate(bench, "large", seed=bench.seed, sets=4, processors=64, tasks=64, load=0.3)
    run = bench.run(check(task_file(bench, crowded), "np-gang/dm"))
    unknown = verdicts(run).count("unknown")
    bench.target(f"64 tasks on 64 processors, {unknown} of 4 unknown: {run.megabytes:.0f} MB", run.megabytes < 500)


def all_targets(bench: Bench) -> None:
    exactness(bench)
    speed(bench)
    growth(bench)
