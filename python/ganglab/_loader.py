"""Loads a user's test from its file.

The command has this text built in, and puts it before that of its worker. So it must run on an old Python 3, and
import nothing of this package.
"""

import os
import sys
import types
from typing import Any, Callable  # noqa: UP035 (the user's interpreter may be old)


class Complaint(Exception):
    """A fault that needs no traceback."""


def load(path: str, name: str) -> Callable[..., Any]:
    sys.argv = [path]
    sys.path.insert(0, os.path.dirname(path))
    module = types.ModuleType(os.path.splitext(os.path.basename(path))[0])
    module.__file__ = path
    sys.modules.setdefault(module.__name__, module)
    # The source is compiled afresh, since a cached copy can miss a quick edit.
    with open(path, "rb") as file:
        exec(compile(file.read(), path, "exec"), module.__dict__)
    function: Callable[..., Any] = getattr(module, name, None)  # type: ignore[assignment]
    if not callable(function):
        own = [key for key, value in vars(module).items() if getattr(value, "__globals__", None) is vars(module)]
        raise Complaint(f"{path} has no function `{name}` (it has: {', '.join(own) or 'none'})")
    return function
