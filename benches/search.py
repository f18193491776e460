"""How many known anomalies the search finds once exhaustion is out of reach."""

import csv
import json
import random
from pathlib import Path

from harness import GANGLAB, Bench, Command, note

SCALE = 1000
TIMES = ("release", "offset", "bcet", "wcet", "deadline", "period")
TASK_SETS = """sets = 6000
[generate]
processors = [2, 3, 4, 6]
tasks = [4, 6]
load = [0.6, 0.75]
widths = { kind = "uniform", min = 1, max = "m" }
periods = { kind = "list", values = [6, 8, 12, 24] }
deadline_ratio = 0.6
bcet_ratio = 0.3
"""
Row = dict[str, str]


def read(path: Path) -> list[Row]:
    with path.open() as file:
        return list(csv.DictReader(file))


def write(bench: Bench, rows: list[Row]) -> Path:
    return bench.write("\n".join([",".join(rows[0]), *(",".join(row.values()) for row in rows)]), ".csv")


def missing(bench: Bench, file: Path, test: str, scenarios: int, strategy: str = "directed") -> set[str]:
    """The sets in which `mine` finds a deadline miss."""
    budget = ["--scenarios", str(scenarios), "--budget-scenarios", str(scenarios), "--budget-states", "0"]
    command: Command = [GANGLAB, "mine", file, "--test", test, "--strategy", strategy, "--format", "csv", *budget]
    return {row["set"] for row in read(bench.run(command).output) if "deadline-miss" in row["violations"]}


def job_sets(bench: Bench) -> tuple[list[Row], set[str]]:
    """Random job sets with deadlines 0 to 2 ticks after the WCET finishes, and those with an anomaly."""
    rng, rows = random.Random(bench.seed), []
    for index in range(6000):
        m = rng.randint(2, 6)
        for _ in range(rng.randint(3, 8)):
            wcet = rng.randint(1, 5)
            cells = {"set": index, "m": m, "release": rng.randint(0, 6), "width": rng.randint(1, m)}
            cells |= {"bcet": rng.randint(1, wcet), "wcet": wcet, "deadline": 99}
            rows.append({key: str(value) for key, value in cells.items()})
    schedule = bench.run([GANGLAB, "simulate", write(bench, rows), "--test", "gang/file", "--format", "csv"])
    for row, job in zip(rows, read(schedule.output), strict=True):
        row["deadline"] = str(int(job["finish"]) + rng.randint(0, 2))
    return rows, missing(bench, write(bench, rows), "gang/file", 5**8)


def task_sets(bench: Bench) -> tuple[list[Row], set[str]]:
    """Random task sets, and those in which exploring every state finds a miss that the WCET schedule lacks."""
    file = bench.run([GANGLAB, "generate", bench.write(f"seed = {bench.seed}\n{TASK_SETS}", ".toml")]).output
    checked = bench.run([GANGLAB, "check", file, "--test", "gang/dm", "--budget-scenarios", "0", "--format", "json"])
    with checked.output.open() as lines:
        return read(file), {verdict["set"] for verdict in map(json.loads, lines) if verdict["witness"]}


def recall(bench: Bench) -> None:
    for name, test, (rows, known) in (("job", "gang/file", job_sets(bench)), ("task", "gang/dm", task_sets(bench))):
        kept = [row for row in rows if row["set"] in known]
        file = write(bench, [row | {key: str(int(row[key]) * SCALE) for key in TIMES if key in row} for row in kept])
        for scenarios in (400, 4000):
            directed, uniform = (
                len(missing(bench, file, test, scenarios, how)) / len(known) for how in ("directed", "uniform")
            )
            text = f"{len(known)} {name} sets, {scenarios} scenarios: directed {directed:.1%}, uniform {uniform:.1%}"
            if scenarios == 4000:
                bench.target(f"{text}; at least 95%", directed >= 0.95)
            else:
                note(text)
