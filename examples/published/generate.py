#!/usr/bin/env python3
"""Writes the task sets of a published evaluation as CSV, for `lgl.toml` or `lll.toml`.

`lgl` is Table I of Lee, Guan and Lee, and `lll` the errata of Lee, Lee and Lee (both RTSS 2022). Neither paper says how
a set is built. Here tasks are added one at a time, and each prefix goes to its bin of load until that is full. A
prefix whose widths total at most m is left out.
"""

import argparse
import csv
import itertools
import math
import random
import sys
from collections.abc import Callable, Iterator

BINS = 10
PARAMETERS = (0.1, 0.3, 0.5, 0.7, 0.9)
# Width, wcet, deadline and period.
Task = tuple[int, int, int, int]


def exponential(mean: float) -> float:
    while (share := random.expovariate(1 / mean)) > 1:
        pass
    return share


def bimodal(heavy: float) -> float:
    return random.uniform(0.5, 1) if random.random() < heavy else random.uniform(0, 0.5)


def between(least: int, most: int) -> int:
    """`random.randint` would take most of the time, since a set for the lowest bin can need a million draws."""
    return least + int(random.random() * (most - least + 1))


def task(widest: int, share: float, deadlines: str) -> Task:
    period = between(10, 1000)
    wcet = max(1, round(share * period))
    deadline = period if deadlines == "implicit" else between(wcet, period)
    return between(1, widest), wcet, deadline, period


def sets(m: int, per_bin: int, draw: Callable[[], Task]) -> Iterator[list[Task]]:
    lacking = [per_bin] * BINS
    while any(lacking):
        tasks: list[Task] = []
        load, widths = 0.0, 0
        # A longer prefix has more load, so none is of use beyond the last bin that is not full.
        last = max(position for position, count in enumerate(lacking) if count)
        while True:
            width, wcet, _, period = new = draw()
            tasks.append(new)
            load, widths = load + width * wcet / period / m, widths + width
            position = math.ceil(round(load * BINS, 8)) - 1
            if position > last:
                break
            if widths > m and lacking[position]:
                lacking[position] -= 1
                yield tasks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", choices=["lgl", "lll"])
    parser.add_argument("--per-bin", type=int, help="the sets in each bin of each setting (lgl: 1000, lll: 200)")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random.seed(arguments.seed)
    share, platforms, kinds, per_bin = {
        "lgl": (exponential, [8, 16, 32, 64], ["implicit"], 1000),
        "lll": (bimodal, [64], ["implicit", "constrained"], 200),
    }[arguments.paper]
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["set", "m", "width", "wcet", "deadline", "period"])
    ids = itertools.count()
    for m, kind, parameter in itertools.product(platforms, kinds, PARAMETERS):
        for widest in (m // 2, m - 1):
            for tasks in sets(m, arguments.per_bin or per_bin, lambda: task(widest, share(parameter), kind)):  # noqa: B023
                number = next(ids)
                out.writerows((number, m, *own) for own in tasks)


if __name__ == "__main__":
    main()
