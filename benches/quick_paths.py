"""The quickest commands against an earlier build. Much of their time is spent outside the kernel."""

from collections.abc import Callable
from pathlib import Path

import campaigns
import moldable
from checks import named_workload
from harness import GANGLAB, Bench, Command, Measurement, note

ROUNDS = 9


def race(bench: Bench, name: str, least: float, run: Callable[[Path], Measurement]) -> None:
    """`run` measures one build."""
    builds = [GANGLAB, bench.earlier] if bench.earlier else [GANGLAB]
    rounds = [[run(build).seconds for build in builds] for _ in range(ROUNDS)]
    ours, *earlier = (min(seconds) for seconds in zip(*rounds, strict=True))
    note(f"{name}: {1000 * ours:.0f} ms")
    for seconds in earlier:
        text = f"{seconds / ours:.2f} times as fast as the earlier build, at least {least}"
        bench.target(f"{name}: {text}", seconds / ours >= least)


def check(build: Path, file: Path, test: str) -> Command:
    return [build, "check", file, "--format", "csv", "--threads", "1", "--test", test]


def all_targets(bench: Bench) -> None:
    """The targets are for d08c5ba as the earlier build."""
    rigid = named_workload(bench, "automotive")
    race(bench, "automotive", 1.5, lambda build: bench.run(check(build, rigid, "idling/file")))
    molded = moldable.task_file(bench, moldable.generate(bench, sets=2000, offsets='"zero"'), moldable.WCETS)
    race(bench, "fit-fastest", 1.5, lambda build: bench.run(check(build, molded, "idling/dm/fit-fastest")))
    config = campaigns.example(campaigns.FOUR)
    race(bench, "four tests", 1.15, lambda build: campaigns.run(bench, config, 1, build)[0])
