"""Loads a user's test from its file.

The command has this text built in, and puts it before that of its worker. So it must run on an old Python 3, and
import nothing of this package.
"""

import ast
import importlib
import importlib.machinery
import os
import sys
import types
from typing import Any, Callable  # noqa: UP035 (the user's interpreter may be old)


class Complaint(Exception):
    """A fault that needs no traceback."""


def is_local(path: str) -> bool:
    """Whether a file is the user's own, and neither part of Python nor of an installed package."""
    path = os.path.abspath(path)
    if {"site-packages", "dist-packages"} & set(path.split(os.sep)):
        return False
    library = os.path.dirname(os.__file__)
    homes = (library, os.path.join(sys.base_exec_prefix, "DLLs"))
    return not path.startswith(tuple(home + os.sep for home in homes)) and "lib-dynload" not in path


def compile_afresh() -> None:
    """Passes over the cached bytecode of local modules, which can miss a quick edit."""
    loader: Any = importlib.machinery.SourceFileLoader
    cached = loader.get_code

    def get_code(self: Any, name: str) -> Any:
        if is_local(self.path):
            return self.source_to_code(self.get_data(self.path), self.path)
        return cached(self, name)

    loader.get_code = get_code
    sys.dont_write_bytecode = True


def relative_depth(tree: ast.AST) -> int:
    """How many packages deep a module must lie for its relative imports to work."""
    depth = 0
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            depth = max(depth, node.level)
        elif isinstance(node, ast.Name) and node.id == "__package__":
            depth = max(depth, 1)
    return depth


def package_root(path: str, depth: int) -> str:
    """The folder that holds the outermost package of a file, which lies at least `depth` packages deep."""
    root = os.path.dirname(path)
    while root != os.path.dirname(root) and (depth > 0 or os.path.isfile(os.path.join(root, "__init__.py"))):
        root = os.path.dirname(root)
        depth -= 1
    return root


def load_alone(path: str, tree: ast.Module) -> types.ModuleType:
    """Runs a file as a module of its own, beside those of its folder."""
    sys.path.insert(0, os.path.dirname(path))
    sys.path.append(package_root(path, 0))
    module = types.ModuleType(os.path.splitext(os.path.basename(path))[0])
    module.__file__ = path
    sys.modules.setdefault(module.__name__, module)
    exec(compile(tree, path, "exec"), module.__dict__)
    return module


def load_in_package(path: str, root: str) -> types.ModuleType:
    """Imports a file by its full name, from the folder that holds its outermost package."""
    sys.path.insert(0, root)
    sys.path.append(os.path.dirname(path))
    parts = os.path.splitext(os.path.relpath(path, root))[0].split(os.sep)
    name = ".".join(parts[:-1] if parts[-1] == "__init__" else parts)
    module = importlib.import_module(name)
    found = getattr(module, "__file__", None)
    if found is None or not os.path.samefile(found, path):
        raise Complaint(f"{path} cannot be imported as `{name}`, since another module has that name")
    return module


def load(path: str, name: str) -> Callable[..., Any]:
    # Only the file system knows where `..` leads after a link.
    if os.pardir in path.split(os.sep):
        path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
    path = os.path.abspath(path)
    sys.argv = [path]
    compile_afresh()
    with open(path, "rb") as file:
        tree = compile(file.read(), path, "exec", ast.PyCF_ONLY_AST)
    assert isinstance(tree, ast.Module)
    depth = relative_depth(tree)
    module = load_in_package(path, package_root(path, depth)) if depth else load_alone(path, tree)
    function: Callable[..., Any] = getattr(module, name, None)  # type: ignore[assignment]
    if not callable(function):
        own = [key for key, value in vars(module).items() if getattr(value, "__globals__", None) is vars(module)]
        raise Complaint(f"{path} has no function `{name}` (it has: {', '.join(own) or 'none'})")
    return function
