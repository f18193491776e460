"""Whether the budget bounds the time of every verdict, even on extreme sets."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import extreme_sets
from checks import build_baseline, named_workload
from harness import GANGLAB, ROOT, Bench, Command, note

DEFAULT_BUDGET = {"jobs": 10_000_000, "scenarios": 4_000, "states": 500_000}
# The most time of a verdict over that of the baseline on `smooth`, with the default budget and with a tenth of it.
MOST_AT_DEFAULT, MOST_AT_A_TENTH = 5, 0.75
# Every case gets a tenth of the budget, and so many of the slowest get all of it.
SLOWEST = 30
CASES = ROOT / "tests" / "cases" / "budgets"


@dataclass(frozen=True)
class Case:
    name: str
    file: Path
    test: str

    def command(self, part: int) -> Command:
        """With one part in this many of the default budget."""
        budget = [f"--budget-{key}={value // part}" for key, value in DEFAULT_BUDGET.items()]
        return [GANGLAB, "check", self.file, "--test", self.test, "--format", "csv", "--threads", "1", *budget]


def listed(pattern: str, text: str) -> list[str]:
    (names,) = re.findall(pattern, text)
    return str(names).split(", ")


def cases(bench: Bench) -> list[Case]:
    """Each set meets each test and choice of widths under `edf`, `best`, and one of the other orders in turn."""
    text = bench.run([GANGLAB, "tests"]).output.read_text()
    methods = re.findall(r"(?m)^([a-z-]+)/", text)
    orders = listed(r"any of the orders (.*), and <fixed>", text)
    fixed_orders = [order for order in orders if order not in ("edf", "best", "given")]
    choosers = listed(r"says who chooses: (.*)\.", text)
    files = {name: extreme_sets.task_set(bench, name) for name in extreme_sets.TASK_SETS}
    files |= {name: extreme_sets.job_set(bench, name) for name in extreme_sets.JOB_SETS}
    files |= {name: CASES / f"{name}.csv" for name in ("twelve-tasks", "many-processors")}
    found = []
    for turn, (name, file) in enumerate(files.items()):
        endings = [f"/{chooser}" for chooser in choosers] if "widths" in name else [""]
        found.append(Case(name, file, "optimal"))
        for place, (method, ending) in enumerate(itertools.product(methods, endings)):
            fixed = fixed_orders[(turn + place) % len(fixed_orders)]
            found += [Case(name, file, f"{method}/{order}{ending}") for order in (fixed, "edf", "best")]
    return found


def seconds(bench: Bench, case: Case, part: int) -> float | None:
    """`None` if the test does not exist, or refuses the set."""
    run = bench.run(case.command(part), allowed_error="error: ")
    return run.seconds if run.output.stat().st_size else None


def baseline_seconds(bench: Bench) -> float:
    command: Command = [build_baseline(bench), named_workload(bench, "smooth"), "gang"]
    return bench.race({"baseline": command})["baseline"].seconds


def slowest_first(bench: Bench, of: list[Case], part: int) -> list[tuple[float, Case]]:
    timed = [(time, case) for case in of if (time := seconds(bench, case, part)) is not None]
    return sorted(timed, key=lambda entry: entry[0], reverse=True)


def report(bench: Bench, budget: str, timed: list[tuple[float, Case]], baseline: float, most: float) -> None:
    for time, case in timed[:8]:
        note(f"{time:.2f} s: {case.test} on {case.name}")
    ratio = timed[0][0] / baseline
    text = f"the slowest of {len(timed)} verdicts takes {ratio:.2f} times the baseline's {baseline:.2f} s"
    bench.target(f"{budget}: {text}, at most {most}", ratio <= most)


def all_targets(bench: Bench) -> None:
    baseline = baseline_seconds(bench)
    at_a_tenth = slowest_first(bench, cases(bench), part=10)
    report(bench, "a tenth of the budget", at_a_tenth, baseline, MOST_AT_A_TENTH)
    at_default = slowest_first(bench, [case for _, case in at_a_tenth[:SLOWEST]], part=1)
    report(bench, "the default budget", at_default, baseline, MOST_AT_DEFAULT)
