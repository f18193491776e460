"""Turns Python's values into what the command reads: tables, configs and names of tests."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from ._command import InputError
from ._functions import compare_with_file, find
from ._pickled import name_of, save

PathLike = str | os.PathLike[str]
Test = str | Callable[..., bool | str | Mapping[str, Any]]
Tests = Test | Iterable[Test] | Mapping[str, Test]
Config = PathLike | Mapping[str, Any]
Rows = pl.DataFrame | Iterable[Mapping[str, Any]]


def _with_its_index(frame: Any) -> Any:
    """A named index of pandas, such as `set`, is a column like any other."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(named) if named else frame


def table(rows: Rows) -> bytes:
    if isinstance(rows, pl.DataFrame):
        return rows.write_csv().encode()
    if hasattr(rows, "to_csv"):  # pandas
        return str(_with_its_index(rows).to_csv(index=False)).encode()
    named = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if not all(isinstance(row, Mapping) for row in named):
        raise InputError("each task must be a dict or a named tuple, such as {'width': 1, 'wcet': 2, 'period': 5}")
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: None for row in named for key in row}))
    writer.writeheader()
    writer.writerows(named)
    return text.getvalue().encode()


def file_or_table(sets: PathLike | Rows) -> PathLike | bytes:
    return sets if isinstance(sets, str | os.PathLike) else table(sets)


class Converter:
    """The values of one call. `scratch` lasts as long as that, and `functions` takes the tests from memory.

    Unless the tests are to be run, none is compared with its file.
    """

    def __init__(self, scratch: PathLike, functions: Path | None = None, *, is_run: bool = True) -> None:
        self.scratch = Path(scratch)
        self.functions = functions or self.scratch
        self.is_run = is_run
        self.named: dict[str, object] = {}
        # What the command has been told of each of those, by its id.
        self.texts: dict[int, str] = {}
        self.alive: list[object] = []

    def test(self, test: Test, name: str | None = None) -> str:
        if isinstance(test, str):
            if name is not None:
                raise InputError(f"`{test}` cannot be called `{name}`: only a function can be given a name")
            return test
        if not callable(test):
            raise InputError(f"a test must be a name or a function, not {test!r}")
        if name is None and id(test) in self.texts:
            return self.texts[id(test)]
        place = find(test) if name is None else None
        if place is None:
            place = save(test, name or self._free_name(test), self.functions)
        elif self.is_run:
            compare_with_file(test, place)
        self.named[place.name] = test
        self.alive.append(test)
        self.texts[id(test)] = f"{place.file}:{place.name}"
        return self.texts[id(test)]

    def _free_name(self, function: object) -> str:
        name = stem = name_of(function)
        copy = 1
        while self.named.get(name, function) is not function:
            copy += 1
            name = f"{stem}-{copy}"
        return name

    def tests(self, tests: Tests) -> list[str]:
        if isinstance(tests, Mapping):
            return [self.test(test, None if test == name else name) for name, test in tests.items()]
        return [self.test(test) for test in ([tests] if isinstance(tests, str) or callable(tests) else tests)]

    def config(self, config: Config) -> PathLike | bytes:
        if not isinstance(config, Mapping):
            return config
        config = dict(config)
        if "tests" in config:
            config["tests"] = self.tests(config["tests"])
        if "source" in config:
            config["source"] = self._source(config["source"])
        return self.toml(config)

    def config_file(self, config: Config) -> PathLike:
        """The same as a file. Its paths still start at the working folder."""
        if not isinstance(config, Mapping):
            return config
        config = dict(config)
        config.pop("tests", None)
        if "custom" in config:
            config["custom"] = {name: {"folder": Path.cwd(), **table} for name, table in config["custom"].items()}
        if "source" in config:
            source = self._source(config["source"])
            config["source"] = {**source, "file": os.path.abspath(source.get("file", ""))}
        file = self.scratch / "config.toml"
        file.write_bytes(self.toml(config))
        return file

    def toml(self, content: Mapping[str, Any]) -> bytes:
        return tomli_w.dumps(self._plain(content)).encode()

    def _source(self, source: Any) -> Mapping[str, Any]:
        section = dict(source) if isinstance(source, Mapping) else {"file": source}
        rows = section.get("file", "")
        if isinstance(rows, str | os.PathLike):
            return section
        file = self.scratch / "DataFrame.csv"
        if isinstance(rows, pl.DataFrame):
            rows.write_csv(file)
        elif hasattr(rows, "to_csv"):
            _with_its_index(rows).to_csv(file, index=False)
        else:
            file.write_bytes(table(rows))
        return {**section, "file": file}

    def _plain(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: self._plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(item) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if callable(value):
            return self.test(value)
        # numpy's arrays and numbers have `tolist`.
        return value.tolist() if hasattr(value, "tolist") else value
