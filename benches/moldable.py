"""A choice of widths: against a plain simulator, against nptest, and what `best` finds."""

import csv
import math
import re
from pathlib import Path

from checks import check, verdicts
from harness import GANGLAB, ROOT, Bench, note
from non_preemptive import FOLDER, nptest_seconds

WIDTHS = range(1, 5)
WCETS = ["set", "m", "offset", "deadline", "period", *(f"wcet@{width}" for width in WIDTHS)]
COLUMNS = [*WCETS, *(f"bcet@{width}" for width in WIDTHS)]
RULES = ("min-width", "min-time", "min-area")

# The cells of a row. That of a width which the task lacks is empty.
Task = dict[str, str]
Sets = list[list[Task]]


def generate(bench: Bench, **keys: object) -> Sets:
    """The sets of the workload `small` with Amdahl speed-ups, each in deadline-monotonic order."""
    config = (FOLDER / "small.toml").read_text() + 'speedup = { kind = "amdahl", serial = 0.1 }\n'
    changes = {"tests": '["optimal"]', "seed": bench.seed, "load": "{ from = 0.1, to = 0.9, step = 0.1 }"}
    for key, value in (changes | keys).items():
        config = re.sub(f"(?m)^{key} = .*", f"{key} = {value}", config)
    sets: dict[str, list[Task]] = {}
    with bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output.open() as file:
        for row in csv.DictReader(file):
            sets.setdefault(row["set"], []).append(row)
    return [sorted(tasks, key=lambda task: int(task["deadline"])) for tasks in sets.values()]


def task_file(bench: Bench, sets: Sets, columns: list[str] = COLUMNS) -> Path:
    rows = (",".join(task[column] for column in columns) for tasks in sets for task in tasks)
    return bench.write("\n".join([",".join(columns), *rows, ""]), ".csv")


def speed(bench: Bench) -> None:
    baseline = bench.path()
    bench.run(["rustc", "--edition", "2021", "-O", ROOT / "benches" / "moldable_baseline.rs", "-o", baseline])
    for offsets in ("zero", "random"):
        file = task_file(bench, generate(bench, sets=2000, offsets=f'"{offsets}"'), WCETS)
        runs = bench.race({"baseline": [baseline, file], "ours": check(file, "idling/dm/fit-fastest")})
        ratio = runs["baseline"].seconds / runs["ours"].seconds
        name = f"{offsets} offsets, idling/dm/fit-fastest"
        bench.target(f"{name}: {ratio:.1f}x the baseline's {runs['baseline'].seconds:.2f} s, at least 5", ratio >= 5)
        bench.target(f"{name}: the same verdicts as the baseline", verdicts(runs["ours"]) == verdicts(runs["baseline"]))


def nptest_jobs(tasks: list[Task]) -> list[str]:
    hyperperiod = math.lcm(*(int(task["period"]) for task in tasks))
    lines = []
    for rank, task in enumerate(tasks):
        costs = ";".join(f"{w}:{task[f'bcet@{w}']}:{task[f'wcet@{w}']}" for w in WIDTHS if task[f"wcet@{w}"])
        for job, arrival in enumerate(range(0, hyperperiod, int(task["period"]))):
            lines.append(f"{rank},{job},{arrival},{arrival},{{{costs}}},{arrival + int(task['deadline'])},{rank}")
    return lines


def exactness(bench: Bench) -> None:
    sets = generate(bench, sets=200)
    file = task_file(bench, sets)
    for test in ("gang/dm/fit-fastest", "np-gang/dm/fit-widest"):
        run = bench.run(check(file, test))
        passing = verdicts(bench.run(check(file, test.replace("gang", "idling")))).count("schedulable")
        proven, unknown = map(verdicts(run).count, ("schedulable", "unknown"))
        bench.target(
            f"{test}: of {len(sets)} sets, {passing} pass at WCET, {proven} proven, {unknown} unknown, "
            f"in {run.cpu_seconds:.1f} s and {run.megabytes:.0f} MB",
            unknown <= 0.03 * len(sets) and run.megabytes < 500,
        )


def against_nptest(bench: Bench, nptest: Path) -> None:
    sets = generate(bench)
    found = verdicts(bench.run(check(task_file(bench, sets), "np-gang/dm/fit-widest")))
    theirs = [nptest_seconds(bench, nptest, int(tasks[0]["m"]), nptest_jobs(tasks)) is not None for tasks in sets]
    lost = sum(proves and verdict != "schedulable" for proves, verdict in zip(theirs, found, strict=True))
    bench.target(
        f"np-gang/dm/fit-widest: of {len(sets)} sets, {found.count('schedulable')} proven; nptest proves "
        f"{sum(theirs)}, of which {lost} are not proven here",
        lost == 0,
    )


def best(bench: Bench) -> None:
    sets = generate(bench, sets=200)
    file = task_file(bench, sets)
    by_rule = zip(*(verdicts(bench.run(check(file, f"idling/dm/{rule}"))) for rule in RULES), strict=True)
    by_any_rule = ["schedulable" in own for own in by_rule]
    run = bench.run(check(file, "idling/dm/best"))
    found = verdicts(run)
    lost = sum(passes and verdict != "schedulable" for passes, verdict in zip(by_any_rule, found, strict=True))
    bench.target(
        f"idling/dm/best: of {len(sets)} sets, {found.count('schedulable')} pass and {found.count('unknown')} "
        f"unknown; the three rules pass {sum(by_any_rule)}, of which it loses {lost}",
        lost == 0,
    )
    rate = len(sets) / run.cpu_seconds
    bench.target(f"idling/dm/best: {rate:.0f} sets a second, at least 20", rate >= 20)


def all_targets(bench: Bench) -> None:
    speed(bench)
    exactness(bench)
    best(bench)
    if bench.nptest:
        against_nptest(bench, bench.nptest)
    else:
        note("pass --nptest to compare with a build of nptest")
