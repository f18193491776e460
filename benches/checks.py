"""`check` against the baseline, and how its cost grows."""

import random
import subprocess
import sys
from pathlib import Path

from harness import GANGLAB, ROOT, Bench, Command, Measurement, note
from workloads import SMOOTH, task_set

WORKLOADS = {"automotive": 8000, "smooth": 2000, "wide": 2000}
SMALL = """[generate]
processors = 4
tasks = 4
load = 0.6
periods = { kind = "list", values = [100, 200, 400] }
"""


def check(file: Path, test: str, kernel: str = "auto", form: str = "csv") -> Command:
    return [GANGLAB, "check", file, "--format", form, "--threads", "1", "--test", test, "--kernel", kernel]


def verdicts(run: Measurement) -> list[str]:
    return [line.rsplit(",", 1)[1] for line in run.output.read_text().splitlines()[1:]]


def build_baseline(bench: Bench) -> Path:
    baseline = bench.path()
    bench.run(["rustc", "-O", ROOT / "benches" / "baseline.rs", "-o", baseline])
    return baseline


def named_workload(bench: Bench, name: str) -> Path:
    script = ROOT / "benches" / "workloads.py"
    return bench.run([sys.executable, script, name, str(WORKLOADS[name]), str(bench.seed)]).output


def speed(bench: Bench) -> None:
    baseline = build_baseline(bench)
    probe = bench.write("m,wcet,period\n1,1,2\n", ".csv")
    usable = {
        name: subprocess.run(check(probe, "idling/dm", name), capture_output=True, check=False)
        for name in ("avx2", "portable")
    }
    kernels = [name for name, result in usable.items() if result.returncode == 0]
    for name in WORKLOADS:
        file = named_workload(bench, name)
        for test, rule in (("idling/file", "gang"), ("limited/file", "limited")):
            commands: dict[str, Command] = {"baseline": [baseline, file, rule]}
            commands |= {kernel: check(file, test, kernel) for kernel in ["auto", *kernels]}
            if rule == "gang":
                commands["edf"] = check(file, "idling/edf")
            if name == "smooth":
                commands |= {form: check(file, test, form=form) for form in ("text", "json")}
            runs = bench.race(commands)
            ratio = {kernel: runs["baseline"].seconds / run.seconds for kernel, run in runs.items()}
            same = all(verdicts(runs[kernel]) == verdicts(runs["baseline"]) for kernel in ["auto", *kernels])
            others = ", ".join(f"{kernel} {ratio[kernel]:.1f}x" for kernel in kernels)
            times = f"{runs['auto'].seconds:.3f} s against {runs['baseline'].seconds:.2f} s"
            bench.target(f"{name} {test}: {ratio['auto']:.1f}x, at least 30 ({times}; {others})", ratio["auto"] >= 30)
            bench.target(f"{name} {test}: the same verdicts as the baseline", same)
            for form in sorted(ratio.keys() & {"text", "json"}):
                bench.target(f"{name} {test} as {form}: {ratio[form]:.1f}x, at least 5", ratio[form] >= 5)
            if rule == "gang":
                cost = runs["edf"].seconds / runs["auto"].seconds
                limit = 2 if name == "smooth" else 4
                bench.target(f"{name} idling/edf: {cost:.1f} times idling/file, under {limit}", cost < limit)


def workload(bench: Bench, sets: int, n: int = 16, ticks: int = 1, stretch: int = 1) -> Path:
    """Sets like `smooth`, on n/2 processors, with `ticks` times finer ticks and `stretch` times the hyperperiod.

    The stretch comes from one tiny task of the highest priority, so the schedule is otherwise the same.
    """
    rng, path = random.Random(bench.seed), bench.path(".csv")
    with path.open("w") as file:
        file.write("set,m,offset,width,wcet,deadline,period\n")
        for index in range(sets):
            print(index, n // 2, 0, 1, ticks, ticks, 3_603_600 * stretch * ticks, sep=",", file=file)
            # The tick added to each offset removes any common factor.
            for offset, width, *times in task_set(rng, n // 2, n - 1, min(4, n // 2), SMOOTH):
                print(index, n // 2, offset * ticks + 1, width, *(time * ticks for time in times), sep=",", file=file)
    return path


def growth(bench: Bench) -> None:
    files = {
        "base": workload(bench, 1000),
        "jobs": workload(bench, 1000, stretch=10),
        "ticks": workload(bench, 1000, ticks=10),
    }
    runs = bench.race({name: check(file, "idling/file") for name, file in files.items()})
    base, jobs, ticks = runs["base"], runs["jobs"], runs["ticks"]
    bench.target(
        f"ten times the jobs: {jobs.seconds / base.seconds:.1f} times the time, at most 12",
        jobs.seconds < 12 * base.seconds,
    )
    bench.target(
        f"ten times finer ticks: {ticks.seconds / base.seconds:.2f} times the time", ticks.seconds < 1.2 * base.seconds
    )
    bench.target(
        f"ten times the jobs: {jobs.megabytes:.0f} MB against {base.megabytes:.0f} MB",
        jobs.megabytes < 1.1 * base.megabytes,
    )
    for n in (8, 16, 32, 64, 128, 256):
        run = bench.race({"n": check(workload(bench, 400, n), "idling/file")})["n"]
        passing = verdicts(run).count("schedulable")
        note(f"n = {n}: {run.seconds / 400 * 1e3:.3f} ms per set, {passing} of 400 schedulable, {run.megabytes:.0f} MB")
    times = []
    for sets in (100_000, 1_000_000):
        config = bench.write(f"sets = {sets}\n{SMALL}", ".toml")
        file = bench.run([GANGLAB, "generate", config]).output
        times.append(bench.race({"file": check(file, "idling/dm")})["file"].seconds)
    bench.target(
        f"a file of a million sets: {times[1]:.1f} s, {times[1] / times[0]:.1f} times one of 100,000",
        times[1] < 13 * times[0],
    )
