"""A campaign on a large file, and the estimate of a long run against the run itself."""

import re
import subprocess
import time
from dataclasses import dataclass

from harness import GANGLAB, ROOT, Bench

SLOW_TEST = "def slow(tasks, m):\n    return sum(i * i % 7 for i in range(3000 * len(tasks))) > 0\n"
UNITS = {"seconds": 1, "minutes": 60, "hours": 3600}


def source(bench: Bench) -> None:
    config = "sets = 100000\n[generate]\nprocessors = 8\ntasks = 10\nload = { from = 0.1, to = 1, step = 0.1 }\n"
    sets = bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output
    config = f"tests = ['rta/dm']\n[source]\nfile = '{sets}'\ngroup_by = ['point']\n"
    run = bench.run([GANGLAB, "run", bench.write(config, ".toml"), "--threads", "2", "--out", bench.path()])
    text = f"a million sets of 10 tasks, {sets.stat().st_size / 1e6:.0f} MB of CSV: {run.seconds:.1f} s"
    bench.target(f"{text} and {run.megabytes:.0f} MB, under 200", run.megabytes < 200)


@dataclass
class Forecast:
    """What a run says of the time that it has left, in seconds."""

    likeliest: float
    least: float
    most: float
    costliest: str


def read_forecast(line: str) -> Forecast:
    likeliest, *ends = (
        float(count) * UNITS[unit] for count, unit in re.findall(r"(\S+) (seconds|minutes|hours)", line)
    )
    least, most = ends or (likeliest, likeliest)
    (costliest,) = re.findall(r"costliest is (\S+),", line)
    return Forecast(likeliest, least, most, costliest)


def forecast(bench: Bench, config: str) -> tuple[Forecast, float]:
    """What a run foresees, and the seconds that it then takes."""
    command = [str(GANGLAB), "run", str(bench.write(config, ".toml")), "--threads", "2", "--out", str(bench.path())]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        lines = iter(run.stderr or ())
        said = next(line for line in lines if "should take about" in line)
        began = time.perf_counter()
        next(line for line in lines if line.startswith("Computed"))
        taken = time.perf_counter() - began
        list(lines)
    return read_forecast(said), taken


def estimates(bench: Bench) -> None:
    example = (ROOT / "configs" / "example.toml").read_text()
    generate = example[example.index("[generate]") :]
    slow = bench.write(SLOW_TEST, ".py")
    for sets, tests, costliest in (
        (6000, ["idling/dm", "rta/dm", "gang/dm"], "gang/dm"),
        (100_000, ["idling/edf", "rta/dm"], "idling/edf"),
        (1000, ["idling/dm", f"{slow}:slow"], "slow"),
    ):
        said, taken = forecast(bench, f"seed = {bench.seed}\nsets = {sets}\ntests = {tests}\n{generate}")
        is_close = said.least <= taken <= said.most or 1 / 1.5 <= said.likeliest / taken <= 1.5
        text = f"{said.likeliest:.0f} s foreseen ({said.least:.0f} to {said.most:.0f}) and {taken:.0f} s taken"
        bench.target(
            f"{text}, within the range or a factor of 1.5; the costliest is {said.costliest}",
            is_close and said.costliest == costliest,
        )
