"""The order `best`: what it finds and refutes, and at what cost."""

import re
from pathlib import Path

from checks import check, verdicts
from harness import GANGLAB, ROOT, Bench, note

USUAL = ("dm", "dkc", "slack-width")
DEFAULT_PERIODS = '{ kind = "divisors", of = 3603600, min = 1000, max = 100000 }'


def generate(bench: Bench, **keys: object) -> Path:
    config = (ROOT / "benches" / "orders.toml").read_text()
    for key, value in ({"seed": bench.seed} | keys).items():
        config = re.sub(f"(?m)^{key} = .*", f"{key} = {value}", config)
    return bench.run([GANGLAB, "generate", bench.write(config, ".toml")]).output


def accepted(bench: Bench, file: Path, test: str) -> float:
    found = verdicts(bench.run(check(file, test)))
    return found.count("schedulable") / len(found)


def search(bench: Bench, file: Path, *flags: str) -> tuple[float, float, str]:
    """The share that `idling/best` accepts, its milliseconds a set, and both in words."""
    run = bench.run([*check(file, "idling/best"), *flags])
    found = verdicts(run)
    passing, refuted = (found.count(verdict) / len(found) for verdict in ("schedulable", "unschedulable"))
    milliseconds = 1000 * run.cpu_seconds / len(found)
    return passing, milliseconds, f"accepts {passing:.1%}, refutes {refuted:.1%}, in {milliseconds:.1f} ms a set"


def at_high_loads(bench: Bench) -> None:
    file = generate(bench, load="[0.8]", sets=1000)
    note(
        "load 0.8: " + ", ".join(f"{order} {accepted(bench, file, f'idling/{order}'):.1%}" for order in (*USUAL, "edf"))
    )
    passing, milliseconds, text = search(bench, file)
    bench.target(f"load 0.8: best {text}; at least 89% in 50 ms", passing >= 0.89 and milliseconds <= 50)
    note(f"load 0.8, a hundredth of the budget: {search(bench, file, '--budget-jobs', '100000')[2]}")
    note(f"load 0.8, ten times the budget: {search(bench, file, '--budget-jobs', '100000000')[2]}")
    note(f"load 0.9: {search(bench, generate(bench, load='[0.9]', sets=1000))[2]}")


def on_larger_sets(bench: Bench) -> None:
    workloads: dict[str, dict[str, object]] = {
        "32 tasks, load 0.85": {"tasks": 32, "load": "[0.85]"},
        "default periods and offsets, load 0.85": {"periods": DEFAULT_PERIODS, "offsets": '"random"', "load": "[0.85]"},
        "both, load 0.9": {"tasks": 32, "periods": DEFAULT_PERIODS, "offsets": '"random"', "load": "[0.9]"},
    }
    for name, keys in workloads.items():
        file = generate(bench, sets=100, **keys)
        usual = {order: accepted(bench, file, f"idling/{order}") for order in USUAL}
        passing, _, text = search(bench, file)
        shares = ", ".join(f"{order} {share:.0%}" for order, share in usual.items())
        bench.target(f"{name}: best {text}, above {shares}", passing > max(usual.values()))


def all_targets(bench: Bench) -> None:
    at_high_loads(bench)
    on_larger_sets(bench)
