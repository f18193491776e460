"""Saves a function that no file defines, such as one from a notebook, so that a worker can load it as it is in memory.

The worker gets a small module that unpickles the function. The command tells versions of a test apart by the text of
that module. The bytes of a pickle differ from process to process, so the text has a digest of the function's state.
"""

import contextlib
import functools
import io
import os
import pickle
import re
import sys
import types
from collections.abc import Iterator
from keyword import iskeyword
from pathlib import Path
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ._command import InputError
from ._functions import Place, compare_with_file
from ._loader import is_local
from ._state import State, digest

MODULE = """\
# ganglab has saved this test from memory. Its state was {digest}.
import os, pickle, sys

if tuple(sys.version_info[:2]) != {version}:
    raise RuntimeError("the test was saved by Python %d.%d, and needs the same" % {version})
with open(os.path.splitext(__file__)[0] + ".pickle", "rb") as file:
    sys.path[:0] = [folder for folder in pickle.load(file) if folder not in sys.path]
    globals()[{name!r}] = pickle.load(file)


def _watched():
    "It is never called. These imports show ganglab the files that the test may load."
{imports}"""
CACHED = type(functools.cache(len))


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        """A cached function would be saved as its name, which a worker cannot look up in a notebook."""
        if isinstance(value, CACHED) and value.__module__ == "__main__":
            parameters = value.cache_parameters()
            return _cached, (functools.lru_cache, value.__wrapped__, parameters["maxsize"], parameters["typed"])
        return super().reducer_override(value)


# This is pickled by value, so that the worker need not import this package.
_cached = eval("lambda cache, function, most, typed: cache(most, typed)(function)", {})


def _dumps(function: object) -> bytes:
    file = io.BytesIO()
    Pickler(file).dump(function)
    return file.getvalue()


def _imports(state: State) -> str:
    names = state.full_imports | {namespace.get("__name__", "") for namespace in state.namespaces.values()}

    def is_a_module(name: str) -> bool:
        return name != "__main__" and all(part.isidentifier() and not iskeyword(part) for part in name.split("."))

    return "".join(f"    import {name}\n" for name in sorted(names) if is_a_module(name))


def name_of(function: object) -> str:
    """What outputs call it: its variable in the notebook, or its own name, with the arguments of a partial."""
    notebook = vars(sys.modules["__main__"])
    names = [name for name, value in notebook.items() if value is function and not name.startswith("_")]
    own = getattr(function, "__name__", "")
    if names and own not in names:
        return _in_a_name(names[0])
    if isinstance(function, functools.partial):
        arguments = {**{f"arg{place}": value for place, value in enumerate(function.args, 1)}, **function.keywords}
        parts = (f"/{_in_a_name(key)}={_label(value)}" for key, value in arguments.items())
        return name_of(function.func) + "".join(parts)
    return _in_a_name(own or type(function).__name__)


def _in_a_name(text: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9_]", "", text).lstrip("_0123456789")
    return plain or "test"


def _label(value: object) -> str:
    if isinstance(value, list | tuple):
        return "+".join(map(_label, value))[:40]
    # The text of another object may hold its address.
    is_plain = value is None or isinstance(value, str) or hasattr(value, "__float__")
    text = str(value) if is_plain else getattr(value, "__name__", type(value).__name__)
    return re.sub(r"[^A-Za-z0-9_.+-]", "_", text)[:40]


@contextlib.contextmanager
def _by_value(modules: list[types.ModuleType]) -> Iterator[None]:
    added = [module for module in modules if module.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _whole(function: object, state: State) -> bytes | None:
    """A pickle that holds all that the function uses of the user's own modules, if there can be one."""
    if state.imported_late:
        return None
    names = {namespace.get("__name__") for namespace in state.namespaces.values()}
    modules = [module for name, module in sys.modules.items() if name in names and name != "__main__"]
    with contextlib.suppress(Exception), _by_value(modules):
        return _dumps(function)
    return None


def _write(path: Path, content: bytes) -> None:
    """A worker of another call may be reading the file."""
    temporary = path.with_name(f".writing-{os.getpid()}")
    temporary.write_bytes(content)
    temporary.replace(path)


def save(function: object, name: str, folder: Path) -> Place:
    try:
        state = State(function, is_local, is_strict=True)
        whole = _whole(function, state)
        pickled = whole or _dumps(function)
    except Exception as error:
        raise InputError(
            f"the test `{name}` runs in other processes, and cannot be sent there: {error!r}. Have it make such an "
            "object itself, or define it at the top level of a .py file"
        ) from None
    if state.looks_up_variables:
        raise InputError(
            f"the test `{name}` calls globals(), but runs in other processes, which get only the variables that it "
            "names. Use each variable by its name"
        )
    # The notebook may have moved since the last run.
    parts = sorted((re.sub(r" of .*[/\\]", " ", part), value) for part, value in state.parts.items())
    version = digest(name, parts)[:16]
    file = folder.absolute() / f"saved_{version}.py"
    folder.mkdir(parents=True, exist_ok=True)
    _write(file.with_suffix(".pickle"), pickle.dumps([os.path.abspath(path) for path in sys.path]) + pickled)
    module = MODULE.format(digest=version, version=tuple(sys.version_info[:2]), name=name, imports=_imports(state))
    _write(file, module.encode())
    place = Place(str(file), name)
    if whole is None:
        # The worker imports the user's modules from their files, which may say something else than memory.
        compare_with_file(function, place, only_modules=True)
    return place
