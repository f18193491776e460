"""Finds the file and name under which a worker gets the very function that was passed, if there is one."""

import json
import os
import subprocess
import sys
import tempfile
import types
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ._command import InputError
from ._loader import is_local
from ._state import State, owner

# The most differences that a message names.
LISTED = 5


class Place(NamedTuple):
    file: str
    name: str


def _places(function: object) -> Iterator[Place]:
    """Each name that an imported file has for this object, the likeliest first."""
    home = sys.modules.get(getattr(function, "__module__", None) or "")
    own_name = getattr(function, "__name__", None)
    for module in [home, *sys.modules.values()]:
        # A worker loads the test's file, and loading the calling script would start it all again.
        if not isinstance(module, types.ModuleType) or module is sys.modules.get("__main__"):
            continue
        file = vars(module).get("__file__")
        if isinstance(file, str) and file.endswith(".py") and (module is home or is_local(file)):
            names = [name for name, value in vars(module).items() if value is function]
            names.sort(key=lambda name: (name != own_name, name.startswith("_")))
            yield from (Place(os.path.abspath(file), name) for name in names)


def find(function: object) -> Place | None:
    """A function's own `__name__` and file say nothing, since a decorator copies or replaces them."""
    return next(_places(function), None)


def _as_loaded(place: Place, imported_late: set[str]) -> dict[str, str]:
    """The parts of the function's state in a fresh process."""
    texts = [Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("_loader.py", "_state.py")]
    script = "\n".join(["import sys; sys.path[:] = filter(None, sys.path)", *texts])
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "state.json")
        arguments = [sys.executable, "-c", script, str(output), place.file, place.name, *sorted(imported_late)]
        # A file, since a process that the test leaves behind would keep a pipe open.
        with Path(scratch, "errors").open("w+", errors="replace") as errors:
            subprocess.run(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors, check=False)
            if not output.exists():
                errors.seek(0)
                raise InputError(f"the test `{place.name}` cannot be loaded from its file:\n{errors.read().rstrip()}")
        parts: dict[str, str] = json.loads(output.read_text())
        return parts


def compare_with_file(function: object, place: Place, *, only_modules: bool = False) -> None:
    """Refuses a function that would answer differently once a worker has loaded it from its file.

    With `only_modules`, the function and the notebook's variables come from memory, and are not compared.
    """
    advice = "" if only_modules else f'Pass "{place.file}:{place.name}" to run it as the files have it'
    try:
        in_memory = State(function, owner(place.file))
    except RecursionError:
        raise InputError(
            f"the data of the test `{place.name}` is too deep to compare with its file. {advice}"
        ) from None
    as_loaded = _as_loaded(place, in_memory.imported_late)
    compared = in_memory.of_modules if only_modules else in_memory.parts
    different = [part for part in compared if as_loaded.get(part) != in_memory.parts[part]]
    if different:
        raise InputError(
            f"the test `{place.name}` runs in processes that load it from its file, and it is not in memory as that "
            f"gives it. These differ: {', '.join(different[:LISTED])}. Make your change in the file, and reload the "
            f"module or restart Python. {advice}"
        )
