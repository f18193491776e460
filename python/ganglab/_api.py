"""The functions. Each only converts values: the command does all the reading, checking and deciding."""

import contextlib
import json
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

import polars as pl

from ._command import GanglabError, GanglabWarning, InputError, Source, call
from ._results import Audit, Figure, Mined, Report, Schedule
from ._values import Config, Converter, PathLike, Rows, Test, Tests, file_or_table

Table = Literal[
    "sets", "curves", "weighted", "pairs", "steps", "violations", "responses", "contradictions", "methods", "times"
]


def _frame(source: bytes | Path, *text: str) -> pl.DataFrame:
    return pl.read_csv(source, infer_schema_length=None, schema_overrides=dict.fromkeys(text, pl.String))


def _figures(folder: Path) -> dict[str, Figure]:
    return {path.stem: Figure.of_file(path) for path in sorted(folder.glob("*.svg"))}


def check(
    sets: PathLike | Rows,
    tests: Tests | None = None,
    processors: int | None = None,
    tick: float | str | None = None,
    **options: object,
) -> pl.DataFrame:
    """A row of `set`, `test` and `verdict` for each set and test.

    `sets` is a file, or its rows: a DataFrame, or a dict for each task. `tests` may be a dict that gives functions
    their names. `tick` rounds times that are floats.
    """
    with tempfile.TemporaryDirectory() as scratch:
        names = None if tests is None else Converter(scratch).tests(tests)
        flags = {**options, "test": names, "processors": processors, "tick": tick, "format": "csv"}
        return _frame(call("check", file_or_table(sets), flags), "test")


def generate(config: Config, **options: object) -> pl.DataFrame:
    """The task sets of a campaign, with a row for each task. `config` is a file, or a dict with the same keys."""
    with tempfile.TemporaryDirectory() as scratch:
        return _frame(call("generate", Converter(scratch, is_run=False).config(config), options), "point")


def run(config: Config, out: PathLike, **options: object) -> pl.DataFrame:
    """Runs or resumes a campaign in the folder `out`, and returns its curves.

    The `file` of its `source` may be a DataFrame. Tests from memory are saved in `out`, under `functions`.
    """
    with tempfile.TemporaryDirectory() as scratch:
        converter = Converter(scratch, Path(out, "functions"))
        call("run", converter.config(config), {**options, "out": os.fspath(out)})
    return load(out, "curves")


def load(folder: PathLike, table: Table = "sets") -> pl.DataFrame:
    """A table of a result folder: one complete row for each set, or one of the report's tables."""
    if table != "sets":
        path = Path(folder, f"{table}.csv")
        if path.exists():
            # This warns of retracted results. A table that was copied out of its folder is read all the same.
            with contextlib.suppress(GanglabError):
                call("status", folder, {})
        else:
            call("report", folder, {})
        if (note := Path(folder, "LEFT-OUT.txt")).exists():
            warnings.warn(note.read_text(encoding="utf-8").strip(), GanglabWarning, stacklevel=2)
        if not path.exists():
            raise InputError(f"{os.fspath(folder)} has no table `{table}`")
        return _frame(path, "point", "test")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "sets.parquet")
        call("export", folder, {"out": path})
        return pl.read_parquet(path.read_bytes())


def report(folders: PathLike | Iterable[PathLike], out: PathLike | None = None, **options: object) -> Report:
    """Writes the report of a result folder, after merging any others into it or into `out`.

    `without` leaves tests out. `figures` is a file of `[[figure]]` tables, or a list with a dict for each.
    """
    sources = [folders] if isinstance(folders, str | os.PathLike) else list(folders)
    with tempfile.TemporaryDirectory() as scratch:
        chosen = options.get("figures")
        if isinstance(chosen, list | tuple | Mapping):
            file = Path(scratch, "figures.toml")
            file.write_bytes(Converter(scratch).toml({"figure": [chosen] if isinstance(chosen, Mapping) else chosen}))
            options["figures"] = file
        summary = call("report", list[Source](sources), {**options, "out": out}).decode()
    folder = Path(out or sources[0])
    figures = _figures(folder / "figures")
    # A figure that nobody chose is less likely to be wanted, unless it has the curves.
    order = sorted(figures, key=lambda name: name.startswith(("responses", "time-", "violations-", "weighted-")))
    return Report(folder, summary.strip(), {name: figures[name] for name in order})


def simulate(sets: PathLike | Rows, test: str, processors: int | None = None, **options: object) -> Schedule:
    """One schedule of each set under a scheduler such as `gang/dm`, with its chart. `until` ends it."""
    with tempfile.TemporaryDirectory() as scratch:
        chart = Path(scratch, "chart.svg")
        flags = {**options, "test": test, "processors": processors, "format": "json", "svg": chart}
        lines = call("simulate", file_or_table(sets), flags).splitlines()
        columns = ("set", "job", "arrival", "release", "deadline", "start", "finish", "missed")
        jobs = [{column: job[column] for column in columns} for job in map(json.loads, lines)]
        return Schedule(pl.DataFrame(jobs, infer_schema_length=None), Figure.of_file(chart))


def mine(
    sets: PathLike | Rows, test: str, processors: int | None = None, out: PathLike | None = None, **options: object
) -> Mined:
    """Searches each set for scenarios in which finishing early makes things worse. `out` saves the witnesses."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(out or scratch)
        flags = {**options, "test": test, "processors": processors, "format": "csv", "out": folder}
        found = _frame(call("mine", file_or_table(sets), flags), "test", "violations")
        return Mined(found, _figures(folder))


def audit(
    test: Test, covers: str | None = None, config: Config | None = None, out: PathLike | None = None, **options: object
) -> Audit:
    """Looks for a set that `test` accepts and that misses under `covers`. `out` saves a counterexample."""
    with tempfile.TemporaryDirectory() as scratch:
        converter = Converter(scratch, Path(out, "functions") if out else None)
        folder = Path(out or scratch)
        flags = {**options, "covers": covers, "format": "json", "out": folder}
        if config is not None:
            flags["config"] = converter.config_file(config)
        result = json.loads(call("audit", converter.test(test), flags))
        # The folder may hold the files of earlier audits. A scheduler of the test's own has no chart.
        note = max(folder.glob("*.txt"), key=os.path.getmtime, default=None)
        example = result["counterexample"]
        has_chart = example is not None and not example["processors"] and not example["allows"]
        chart = Figure.of_file(note.with_suffix(".svg")) if note and has_chart else None
        sentence = note.read_text(encoding="utf-8").partition("\n\n")[0] if note and example else ""
    counts = result["test"], result["covers"], result["sets_tried"], result["sets_accepted"]
    if example is None:
        summary = "No counterexample was found to the claim that {} covers {}, in {} sets of which it accepted {}."
        return Audit(*counts, None, None, None, summary.format(*counts) + " This is no proof.")
    tasks = pl.DataFrame([{"m": example["m"], **task} for task in example["tasks"]])
    return Audit(*counts, tasks, pl.DataFrame(example["jobs"]), chart, sentence)
