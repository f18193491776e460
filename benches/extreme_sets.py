"""Sets at the limits of what ganglab accepts, which no cheap step decides."""

import random
from pathlib import Path

from harness import GANGLAB, Bench

CONFIG = """seed = {seed}
sets = 1
[generate]
processors = {m}
tasks = {n}
load = {load}
rounding = "down"
widths = {{ kind = "uniform", min = 1, max = {widest} }}
periods = {{ {periods} }}
{more}
"""
UNRELATED = 'kind = "log-uniform", min = 1000000, max = 100000000'
RELATED = 'kind = "divisors", of = 3603600000, min = 10000000, max = 100000000'
HARMONIC = 'kind = "list", values = [10000000, 20000000, 40000000]'
HUGE = 'kind = "log-uniform", min = 10000000000000000, max = 1000000000000000000'
HUGE_AND_RELATED = 'kind = "list", values = [10000000000000000, 20000000000000000, 50000000000000000]'
FAR_APART = 'kind = "log-uniform", min = 1000, max = 1000000000000000000'
# With 64 tasks, a hyperperiod of these has nearly as many jobs as the default budget.
LONG = 'kind = "divisors", of = 3603600000, min = 10000, max = 100000'
LONG_AND_FINE = 'kind = "divisors", of = 360360000000000, min = 1000000000, max = 10000000000'
SHORT = 'kind = "list", values = [40, 60, 80, 120]'
AMDAHL = 'speedup = { kind = "amdahl", serial = 0.02 }'

# name: (m, n, load, widest task, periods, further keys)
TASK_SETS = {
    "most-tasks": (16384, 4096, 0.8, 64, UNRELATED, ""),
    "most-tasks-harmonic": (16384, 4096, 0.6, 2048, HARMONIC, ""),
    "crowded": (8, 4096, 0.7, 4, RELATED, ""),
    "most-processors": (16384, 24, 0.68, 8192, RELATED, ""),
    "large": (256, 256, 0.8, 64, RELATED, ""),
    "large-and-light": (64, 64, 0.35, 32, HARMONIC, ""),
    "long-schedule": (32, 64, 0.72, 8, LONG, ""),
    "long-schedule-fine-ticks": (32, 64, 0.72, 8, LONG_AND_FINE, ""),
    "long-and-light": (64, 64, 0.25, 8, LONG_AND_FINE, ""),
    "huge-times": (16, 12, 0.6, 8, HUGE, ""),
    "huge-related-times": (16, 32, 0.78, 8, HUGE_AND_RELATED, ""),
    "far-apart": (8, 24, 0.85, 4, FAR_APART, ""),
    "few-ticks": (16, 20, 0.7, 8, SHORT, ""),
    "jitter": (64, 256, 0.3, 16, HARMONIC, "jitter_ratio = 0.3"),
    "most-widths": (2048, 4096, 0.4, 100, HARMONIC, AMDAHL),
    "many-widths": (256, 24, 0.15, 100, RELATED, AMDAHL),
    "many-widths-long-schedule": (256, 64, 0.15, 100, LONG_AND_FINE, AMDAHL),
    "many-widths-huge-times": (128, 200, 0.3, 100, HUGE, AMDAHL),
}
# name: (m, jobs, widest job, widths of a job, length of a tick)
JOB_SETS = {
    "many-jobs": (64, 100_000, 32, 1, 1000),
    "jobs-on-most-processors": (16384, 4096, 4096, 1, 10**9),
    "jobs-with-widths": (128, 1000, 100, 100, 1000),
}


def task_set(bench: Bench, name: str) -> Path:
    m, n, load, widest, periods, more = TASK_SETS[name]
    config = CONFIG.format(seed=bench.seed, m=m, n=n, load=load, widest=widest, periods=periods, more=more)
    return bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output


def job_set(bench: Bench, name: str) -> Path:
    """A stream that keeps about three quarters of the processors busy."""
    m, jobs, widest, widths, tick = JOB_SETS[name]
    rng = random.Random(bench.seed)
    times = ["width", "wcet"] if widths == 1 else [f"wcet@{width}" for width in range(1, widths + 1)]
    lines, release = [",".join(["m", "release", "deadline", *times])], 0
    for _ in range(jobs):
        width, wcet = rng.randint(1, widest), rng.randint(tick, 100 * tick)
        cells = [width, wcet] if widths == 1 else [wcet // 4 + wcet * width // own for own in range(1, widths + 1)]
        lines.append(",".join(map(str, [m, release, release + 2 * wcet + 190 * tick, *cells])))
        release += width * wcet * (4 if widths == 1 else 8) // (3 * m)
    return bench.write("\n".join([*lines, ""]), ".csv")
