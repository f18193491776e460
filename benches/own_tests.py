"""Tests in Python: what a call costs, and how long the audit takes to break a flawed one."""

import json
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Command

TESTS = """def trivial(tasks, m):
    return sum(task.wcet / task.deadline for task in tasks) < 1

def slow(tasks, m):
    return sum(i * i % 7 for i in range(40_000)) > 0
"""


def python(bench: Bench) -> None:
    tests = bench.write(TESTS, ".py")

    def seconds(name: str, sets: int, threads: int, binary: Path = GANGLAB) -> float:
        config = f"sets = {sets}\ntests = ['{tests}:{name}']\n[generate]\nprocessors = 8\ntasks = 10\nload = 0.3\n"
        command: Command = [binary, "run", bench.write(config, ".toml"), "--threads", str(threads), "--out"]
        return min(bench.run([*command, bench.path()]).seconds for _ in range(3))

    rate = 100_000 / seconds("trivial", 100_000, 1)
    bench.target(f"a trivial test on 10 tasks, one thread: {rate:,.0f} sets/s, at least 10,000", rate >= 10_000)
    if bench.earlier:
        cost = 100_000 / rate / seconds("trivial", 100_000, 1, bench.earlier)
        bench.target(f"that takes {cost:.2f} times as long as with the earlier build, at most 1.1", cost <= 1.1)
    gain = seconds("slow", 2000, 1) / seconds("slow", 2000, 2)
    bench.target(f"a slow test on two threads: {gain:.2f} times one, at least 1.7", gain >= 1.7)


def flawed(bench: Bench) -> None:
    for test, order, most_seconds, most_tasks in (
        ("tests/cases/flawed.py:no_carry_in", "file", 10, 3),
        ("tests/cases/flawed.py:all_busy", "file", 10, 3),
        ("tests/cases/flawed.py:no_idle_processors", "edf", 10, 3),
        ("examples/flawed_edf.py:flawed_edf", "edf", 120, 4),
        ("tests/cases/flawed.py:gives_up_and_accepts", "file", 240, 5),
        ("tests/cases/flawed.py:sixteen_bits", "file", 240, 5),
        ("tests/cases/flawed.py:tolerant", "edf", 240, 5),
        ("tests/cases/flawed.py:lag_without_guard", "edf", 240, 5),
    ):
        options = ["--implies", f"sporadic/{order}", "--seed", str(bench.seed), "--threads", "2", "--format", "json"]
        run = bench.run([GANGLAB, "audit", ROOT / test, *options])
        example = json.loads(run.output.read_text())["counterexample"]
        found = f"{len(example['tasks'])} tasks" if example else "nothing"
        bench.target(
            f"{test}: {found} in {run.seconds:.1f} s; at most {most_tasks} in {most_seconds} s",
            bool(example) and len(example["tasks"]) <= most_tasks and run.seconds < most_seconds,
        )
    run = bench.run([GANGLAB, "audit", ROOT / "tests/cases/flawed.py:sound", "--implies=sporadic/file", "--threads=2"])
    survives = run.output.read_text().startswith("No counterexample")
    bench.target(f"a sound test survives, in {run.seconds:.0f} s; at most 300", survives and run.seconds < 300)
