"""Describes all that a function's answers may depend on, so that two processes can compare their copies of it.

The description follows the function's code, defaults and closure, the globals that it names, and the named parts of
the user's own modules, and so on from each of those. Installed packages and files are taken to be the same in both.

As a script, after the text of `_loader.py` and with `OUTPUT FILE NAME MODULE...`, it describes a test as a worker
loads it.
"""

import dis
import hashlib
import importlib
import io
import json
import os
import sys
import types
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or __name__ != "__main__":  # The script has that text before its own.
    from ._loader import is_local, load

PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Code that uses one of these can reach a part of a module or class without naming it.
REFLECTION = {"getattr", "globals", "vars", "eval", "exec", "__dict__", "attrgetter"}
# What Python itself notes in a module or class. It differs with the way of loading, or is filled in on first use.
BOOKKEEPING = {
    *("__annotate_func__", "__annotations__", "__annotations_cache__", "__builtins__", "__cached__", "__dict__"),
    *("__dataclass_fields__", "__dataclass_params__", "__doc__", "__file__", "__firstlineno__", "__loader__"),
    *("__module__", "__name__", "__orig_bases__", "__package__", "__parameters__", "__path__", "__slotnames__"),
    *("__spec__", "__warningregistry__", "__weakref__", "_abc_impl"),
}
PICKLE_PROTOCOL = 4
# Objects that refer to each other are described once for each way to reach them. After this many repeats, an
# object that was seen before is described by its number alone.
MOST_REPEATS = 200_000


def codes(code: types.CodeType) -> Iterator[types.CodeType]:
    """Some code, and all that is nested in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes(constant)


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


class State:
    """`parts` has a digest for the function, and for each global that it may read, by file and name.

    If it `is_strict`, the order of a dict and all that a library's closure holds count too. Those may differ between
    two sound copies.
    """

    def __init__(self, function: object, is_own: Callable[[str], bool], *, is_strict: bool = False) -> None:
        self.is_strict = is_strict
        self.is_own = is_own
        # The globals and attributes that the code so far names, and the modules that it imports as it runs.
        self.names: set[str] = set()
        self.global_names: set[str] = set()
        # Whether code of a notebook or a script calls `globals`.
        self.looks_up_variables = False
        self.imports: set[str] = set()
        self.full_imports: set[str] = set()
        self.namespaces: dict[int, dict[str, Any]] = {}
        self.imported_late: set[str] = set()
        # The parts that belong to imported files, and not to a notebook or a script.
        self.of_modules: list[str] = []
        # The objects whose description is under way, which a cycle leads back to.
        self.open: list[int] = []
        self.cycles = 0
        # The number of each object so far, by its id. Holding the object keeps its id its own.
        self.seen: dict[int, tuple[int, object]] = {}
        # The digests of those that lead to no cycle.
        self.digests: dict[int, str] = {}
        self.repeats = 0
        self.parts = {"the function": self.describe(function)}
        while self.describe_globals():
            pass

    def describe_globals(self) -> bool:
        """Describes the globals that have come within reach, and says whether there were any."""
        for name, module in list(sys.modules.items()):
            if name.rpartition(".")[2] in self.imports and self.is_own_module(module) and name != "__main__":
                self.imported_late.add(name)
                self.namespaces[id(vars(module))] = vars(module)
        known = len(self.parts)
        for position, namespace in enumerate(list(self.namespaces.values())):
            file = os.path.realpath(namespace["__file__"]) if namespace.get("__file__") else f"scope {position}"
            for name in sorted(self.within_reach(namespace) - BOOKKEEPING):
                key = f"`{name}` of {file}"
                if key not in self.parts:
                    self.parts[key] = self.describe(namespace[name])
                    if namespace.get("__name__", "__main__") != "__main__":
                        self.of_modules.append(key)
        return len(self.parts) > known

    def within_reach(self, namespace: dict[str, Any]) -> set[str]:
        # A worker gets only those variables of a notebook or a script that the code names as globals.
        if namespace.get("__name__") == "__main__":
            return self.global_names & set(namespace)
        return set(namespace) if self.names & REFLECTION else self.names & set(namespace)

    def is_own_namespace(self, namespace: dict[str, Any]) -> bool:
        file = namespace.get("__file__")
        if file is None:
            # A notebook, the scope of an `eval`, or a package with no __init__.py.
            is_main = namespace.get("__name__", "__main__") == "__main__"
            return is_main or any(map(self.is_own, namespace.get("__path__", ())))
        return self.is_own(file)

    def is_own_module(self, module: object) -> bool:
        return isinstance(module, types.ModuleType) and self.is_own_namespace(vars(module))

    def is_of_library(self, method: types.MethodType | types.BuiltinMethodType) -> bool:
        """Whether a library offers this method as a function, as with `random.randint`."""
        home = sys.modules.get(type(method.__self__).__module__)
        return not self.is_own_module(home) and getattr(home, getattr(method, "__name__", ""), None) is method

    def describe(self, value: Any) -> str:
        if type(value) in PLAIN:
            return digest(hex(value) if type(value) is int else value, type(value).__name__)
        if isinstance(value, io.IOBase):
            return digest("a file")
        if id(value) in self.open:
            self.cycles += 1
            return digest("cycle", len(self.open) - self.open.index(id(value)))
        if id(value) in self.digests:
            return self.digests[id(value)]
        if id(value) in self.seen:
            self.repeats += 1
            if self.repeats > MOST_REPEATS:
                return digest("seen", self.seen[id(value)][0])
        self.seen.setdefault(id(value), (len(self.seen), value))
        cycles_before = self.cycles
        self.open.append(id(value))
        description = digest(type(value).__name__, self.contents(value))
        self.open.pop()
        if self.cycles == cycles_before:
            self.digests[id(value)] = description
        return description

    def each(self, *values: Any) -> list[str]:
        return [self.describe(value) for value in values]

    def contents(self, value: Any) -> object:
        if type(value) in (list, tuple):
            return self.each(*value)
        if isinstance(value, set | frozenset):
            return sorted(self.each(*value))
        if type(value) in (dict, types.MappingProxyType):
            # The order of a dict that was made from a set differs from process to process.
            items = self.each(*value.items())
            return items if self.is_strict else sorted(items)
        if isinstance(value, types.ModuleType):
            return self.module(value)
        if isinstance(value, types.CodeType):
            arguments = (value.co_argcount, value.co_kwonlyargcount, value.co_varnames)
            return value.co_code, value.co_names, arguments, self.each(*value.co_consts)
        if isinstance(value, types.FunctionType):
            return self.function(value)
        if isinstance(value, types.MethodType | types.BuiltinMethodType) and self.is_of_library(value):
            return value.__name__
        if isinstance(value, types.MethodType):
            return self.each(value.__func__, value.__self__)
        if isinstance(value, type):
            return self.kind(value)
        if isinstance(value, property):
            return self.each(value.fget, value.fset)
        return self.instance(value)

    def module(self, module: types.ModuleType) -> object:
        is_made_in_memory = sys.modules.get(module.__name__) is not module and not hasattr(module, "__file__")
        if is_made_in_memory:
            return self.each({name: part for name, part in vars(module).items() if name not in BOOKKEEPING})
        if not self.is_own_module(module):
            return module.__name__
        self.namespaces[id(vars(module))] = vars(module)
        return os.path.realpath(vars(module).get("__file__") or module.__name__)

    def function(self, function: types.FunctionType) -> object:
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # It is still empty.
                cells.append(cell.cell_contents)
        if not self.is_own_namespace(function.__globals__):
            # The wrapper from a library's decorator holds the user's function, and the decorator's arguments.
            held = [cell for cell in cells if self.is_strict or callable(cell) or type(cell) in PLAIN]
            registered = vars(function).get("registry")  # by functools.singledispatch
            name = function.__module__, function.__qualname__
            return name, self.each(*held, vars(function).get("__wrapped__"), registered)
        self.namespaces[id(function.__globals__)] = function.__globals__
        for code in codes(function.__code__):
            self.note_names(code)
            self.looks_up_variables |= function.__globals__.get("__name__") == "__main__" and "globals" in code.co_names
        return self.each(function.__code__, function.__defaults__, function.__kwdefaults__, cells, vars(function))

    def note_names(self, code: types.CodeType) -> None:
        self.names.update(code.co_names)
        module = ""
        for instruction in dis.get_instructions(code):
            if instruction.opname.endswith("_GLOBAL") or instruction.opname == "LOAD_NAME":
                self.global_names.add(instruction.argval)
            if instruction.opname in ("IMPORT_NAME", "IMPORT_FROM"):
                self.imports.update(instruction.argval.split("."))
                is_a_part = instruction.opname == "IMPORT_FROM"
                module = module if is_a_part else instruction.argval
                self.full_imports.add(f"{module}.{instruction.argval}" if is_a_part else module)
        if {"import_module", "__import__", "modules"} & set(code.co_names):
            texts = [constant for constant in code.co_consts if isinstance(constant, str)]
            self.full_imports.update(texts)
            self.imports.update(part for text in texts for part in text.split("."))

    def kind(self, kind: type) -> object:
        if not self.is_own_module(sys.modules.get(kind.__module__)):
            return kind.__module__, kind.__qualname__
        members = {name: member for name, member in vars(kind).items() if name not in BOOKKEEPING}
        return kind.__qualname__, self.each(kind.__bases__, members)

    def instance(self, value: Any) -> object:
        """An object is what pickle would save of it. Of one that pickle refuses, only the attributes are seen."""
        wrapped = self.each(*(getattr(value, name) for name in ("__wrapped__", "func") if hasattr(type(value), name)))
        try:
            reduced = value.__reduce_ex__(PICKLE_PROTOCOL)
        except Exception:
            reduced = None
        if not isinstance(reduced, tuple):
            attributes = dict(getattr(value, "__dict__", {}))
            attributes = {name: item for name, item in attributes.items() if name not in BOOKKEEPING}
            return reduced, wrapped, self.each(type(value), attributes)
        # The last parts run through the items of a list or a dict.
        parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
        return wrapped, self.each(type(value), *parts)


def owner(file: str) -> Callable[[str], bool]:
    """Tells the user's own files: the local ones, and those of the test's package even if that is installed."""
    home = file
    while os.path.isfile(os.path.join(os.path.dirname(home), "__init__.py")) and home != os.path.dirname(home):
        home = os.path.dirname(home)
    return lambda path: is_local(path) or path == home or path.startswith(home + os.sep)


def main(output: str, file: str, name: str, *imported_late: str) -> None:
    function = load(file, name)
    for module in imported_late:
        # One that cannot be imported shows as a difference.
        with suppress(Exception):
            importlib.import_module(module)
    parts = State(function, owner(file)).parts
    with open(output, "w") as saved:
        json.dump(parts, saved)


if __name__ == "__main__":
    main(*sys.argv[1:])
