"""The four functions. Each only converts values: the command does all the reading, checking and deciding."""

import contextlib
import csv
import io
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import polars as pl
import tomli_w

from ._command import GanglabError, InputError, call
from ._functions import compare_with_file, find

PathLike = str | os.PathLike[str]
Test = str | Callable[..., bool | str]
Config = PathLike | Mapping[str, Any]
Table = Literal["sets", "curves", "weighted", "pairs", "steps", "violations", "responses", "contradictions", "methods"]


def _name(test: Test, *, is_run: bool = True) -> str:
    if isinstance(test, str):
        return test
    place = find(test)
    if is_run:
        compare_with_file(test, place)
    return f"{place.file}:{place.name}"


def _config(config: Config, *, is_run: bool) -> PathLike | bytes:
    if not isinstance(config, Mapping):
        return config

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [plain(item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if callable(value):
            return _name(value, is_run=is_run)
        # numpy's arrays and numbers have `tolist`.
        return value.tolist() if hasattr(value, "tolist") else value

    return tomli_w.dumps(plain(config)).encode()


def _table(rows: pl.DataFrame | Iterable[Mapping[str, Any]]) -> bytes:
    if isinstance(rows, pl.DataFrame):
        return rows.write_csv().encode()
    if hasattr(rows, "to_csv"):  # pandas
        return str(rows.to_csv(index=False)).encode()
    named = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if not all(isinstance(row, Mapping) for row in named):
        raise InputError("each task must be a dict or a named tuple, such as {'width': 1, 'wcet': 2, 'period': 5}")
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: None for row in named for key in row}))
    writer.writeheader()
    writer.writerows(named)
    return text.getvalue().encode()


def _frame(source: bytes | Path, *text: str) -> pl.DataFrame:
    return pl.read_csv(source, infer_schema_length=None, schema_overrides=dict.fromkeys(text, pl.String))


def check(
    sets: PathLike | pl.DataFrame | Iterable[Mapping[str, Any]],
    tests: Test | Iterable[Test] | None = None,
    processors: int | None = None,
    tick: float | str | None = None,
    **options: object,
) -> pl.DataFrame:
    """A row of `set`, `test` and `verdict` for each set and test.

    `sets` is a file, or its rows: a DataFrame, or a dict for each task. `tick` rounds times that are floats.
    """
    names = None if tests is None else list(map(_name, [tests] if isinstance(tests, str) or callable(tests) else tests))
    source = sets if isinstance(sets, str | os.PathLike) else _table(sets)
    flags = {**options, "test": names, "processors": processors, "tick": tick, "format": "csv"}
    return _frame(call("check", source, flags), "test")


def generate(config: Config, **options: object) -> pl.DataFrame:
    """The task sets of a campaign, with a row for each task. `config` is a file, or a dict with the same keys."""
    return _frame(call("generate", _config(config, is_run=False), options), "point")


def run(config: Config, out: PathLike, **options: object) -> pl.DataFrame:
    """Runs or resumes a campaign in the folder `out`, and returns its curves."""
    call("run", _config(config, is_run=True), {**options, "out": os.fspath(out)})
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
        if not path.exists():
            raise InputError(f"{os.fspath(folder)} has no table `{table}`")
        return _frame(path, "point", "test")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "sets.parquet")
        call("export", folder, {"out": path})
        return pl.read_parquet(path.read_bytes())
