"""Turns Python's values into what the command reads: configs and names of tests."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from ._command import InputError, Repeated
from ._functions import compare_with_file, find
from ._pickled import name_of, save
from ._tables import Table

PathLike = str | os.PathLike[str]
Test = str | Callable[..., bool | str | Mapping[str, Any]]
Tests = Test | Iterable[Test] | Mapping[str, Test]
Schedulers = Mapping[str, str | Callable[..., Any]]
Config = PathLike | Mapping[str, Any]

# A config has at most this many decimal places.
PLACES = 9
# The tables of a config that describe a user's code.
CODE_TABLES = ("custom", "scheduler")


def _in_working_folder(table: Mapping[str, Any]) -> Mapping[str, Any]:
    is_only_a_declaration = table.keys() <= {"predictable", "version"}
    return table if is_only_a_declaration else {"folder": Path.cwd(), **table}


def _as_meant(number: float) -> float:
    """Takes the noise out of a float such as 0.30000000000000004, which `numpy.arange` gives for 0.3."""
    rounded = round(number, PLACES)
    return rounded if math.isclose(number, rounded, rel_tol=1e-12) else number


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

    def schedulers(self, schedulers: Schedulers | None) -> Repeated:
        """The values of `--scheduler`. A function reaches its workers as a test does."""
        if not isinstance(schedulers, Mapping | None):
            raise InputError('`schedulers` must be a dict that gives each a name, as in {"edzl": function}')
        return Repeated(f"{name}={self.test(function)}" for name, function in (schedulers or {}).items())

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
        for key in config.keys() & set(CODE_TABLES):
            config[key] = {name: _in_working_folder(table) for name, table in config[key].items()}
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
        file.write_bytes(Table(rows).csv)
        return {**section, "file": file, "verbatim": True}

    def _plain(self, value: Any, *, is_exact: bool = False) -> Any:
        """The arguments of a user's test are exact: they reach it with every digit."""
        if isinstance(value, Mapping):
            return {key: self._plain(item, is_exact=is_exact or key in CODE_TABLES) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(item, is_exact=is_exact) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if callable(value):
            return self.test(value)
        # numpy's arrays and numbers have `tolist`.
        if hasattr(value, "tolist"):
            is_short_float = str(getattr(value, "dtype", "")) == "float32" and not is_exact
            value = value.astype(str).astype(float) if is_short_float else value
            return self._plain(value.tolist(), is_exact=is_exact)
        return _as_meant(value) if isinstance(value, float) and not is_exact else value
