"""How the cost of a job set grows, and how much of it plain Gang decides."""

import csv
import random
from collections import Counter
from pathlib import Path

from harness import GANGLAB, Bench, Command, note

HEADER = "set,m,release,width,bcet,wcet,deadline\n"


def together(bench: Bench, count: int) -> Path:
    rng = random.Random(bench.seed)
    rows = (f"0,8,0,{rng.randint(1, 8)},1,{rng.randint(1, 100)},{100 * count}\n" for _ in range(count))
    return bench.write(HEADER + "".join(rows), ".csv")


def stream(bench: Bench, sets: int, count: int, gap: int, slack: float) -> Path:
    """Jobs that arrive up to `gap` apart. Each is due after `slack` times the longest response at WCET nearby."""
    rng, jobs = random.Random(bench.seed), []
    for index in range(sets):
        release = 0
        for _ in range(count):
            release, wcet = release + rng.randint(0, gap), rng.randint(100, 1000)
            jobs.append([index, 8, release, rng.randint(1, 6), wcet // 2, wcet, 10**12])

    def written() -> Path:
        return bench.write(HEADER + "".join(",".join(map(str, job)) + "\n" for job in jobs), ".csv")

    with bench.run([GANGLAB, "simulate", written(), "--test", "gang/file", "--format", "csv"]).output.open() as file:
        responses = [int(row["finish"]) - job[2] for row, job in zip(csv.DictReader(file), jobs, strict=True)]
    for position, job in enumerate(jobs):
        job[6] = job[2] + int(slack * max(responses[max(0, position - 10) : position + 10]))
    return written()


def growth(bench: Bench) -> None:
    files = {str(count): together(bench, count) for count in (10_000, 100_000)}
    for name, test in (("simulate", "gang/file"), ("check", "idling/file"), ("check", "gang/file")):
        runs = bench.race(
            {key: [GANGLAB, name, file, "--test", test, "--format", "csv"] for key, file in files.items()}
        )
        cost = runs["100000"].seconds / runs["10000"].seconds
        text = f"{name} {test}, ten times the jobs at once: {cost:.1f} times the time, under 15"
        bench.target(f"{text} ({runs['100000'].seconds:.2f} s)", cost < 15)
    for what, file in (
        ("one set of 100,000", stream(bench, 1, 100_000, 1200, 1.5)),
        ("a denser set of 100,000", stream(bench, 1, 100_000, 900, 1.5)),
        ("300 sets of 60", stream(bench, 300, 60, 650, 1.2)),
    ):
        for build, binary in (("this build", GANGLAB), ("the earlier build", bench.earlier)):
            if binary:
                command: Command = [binary, "check", file, "--test", "gang/file", "--format", "csv", "--threads", "1"]
                run = bench.run(command)
                verdicts = Counter(line.rsplit(",", 1)[1] for line in run.output.read_text().splitlines()[1:])
                note(f"gang/file, {what} jobs, {build}: {dict(sorted(verdicts.items()))} in {run.seconds:.2f} s")
