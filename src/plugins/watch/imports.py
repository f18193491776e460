"""Lists the user's own modules that a test may import, for its fingerprint.

`python -c THIS function FILE FUNCTION` loads the file, and `python -c THIS command WORD...` only reads the scripts
that the words name. Imports that have not happened yet are found in the source, so the list errs towards too many.
The output is `modules` and a JSON list, with each file's path and a label that is the same in any folder.
"""

import ast
import importlib.machinery
import importlib.util
import json
import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any, List, Set, Tuple  # noqa: UP035 (the user's interpreter may be old)

if TYPE_CHECKING:  # The command puts its text before this one.
    from ganglab._loader import is_local, load

Names = List[str]  # noqa: UP006
Paths = Set[str]  # noqa: UP006
# The folder that a relative import starts at, or "" for an absolute one, and the dotted name.
Imports = Set[Tuple[str, str]]  # noqa: UP006

ENDINGS = importlib.machinery.SOURCE_SUFFIXES + importlib.machinery.EXTENSION_SUFFIXES
# The functions that import the module which a string names.
BY_NAME = ("import_module", "__import__", "run_module")
# Those that load a file, or any module of a folder.
BY_PATH = ("spec_from_file_location", "SourceFileLoader", "run_path", "iter_modules", "walk_packages")


def text_of(node: ast.AST) -> str:
    """The value of a string literal, or else ""."""
    field = {"Constant": "value", "Str": "s"}.get(type(node).__name__)
    value = getattr(node, field) if field else None
    return value if isinstance(value, str) else ""


def last_name(node: ast.AST) -> str:
    return str(getattr(node, "attr", None) or getattr(node, "id", ""))


def modules_in(folder: str) -> Names:
    with suppress(OSError):
        return [os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(".py")]
    return []


def files_of(root: str, name: str) -> Names:
    """The files under `root` that importing a dotted name runs. Its last part may be `*`, or no module at all."""
    files = [root + os.sep + "__init__.py"] if not name else []
    for part in filter(None, name.split(".")):
        if part == "*":
            return files + modules_in(root)
        root = os.path.join(root, part)
        files += [stem + ending for stem in (root, os.path.join(root, "__init__")) for ending in ENDINGS]
    return files


class Scan:
    def __init__(self) -> None:
        self.files: Paths = set()
        self.unread: Names = []
        self.imports: Imports = set()
        # Folders that the code may add to `sys.path` as it runs.
        self.guessed_roots: Paths = set()

    def add(self, paths: Names) -> None:
        for path in paths:
            if os.path.isfile(path) and is_local(path) and os.path.abspath(path) not in self.files:
                self.files.add(os.path.abspath(path))
                self.unread.append(os.path.abspath(path))

    def read(self, source: bytes, folder: str) -> None:
        try:
            nodes = list(ast.walk(ast.parse(source)))
        except (SyntaxError, ValueError):
            return
        texts = [text for text in map(text_of, nodes) if text and "\0" not in text]
        bases = [folder, os.path.dirname(folder), os.getcwd()]
        named = [os.path.join(base, text) for base in bases for text in texts]
        for node in nodes:
            if isinstance(node, ast.Import):
                self.imports.update(("", alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                prefix = "." * node.level + (node.module + "." if node.module else "")
                for alias in node.names:
                    self.note_import(prefix + alias.name, folder)
            elif isinstance(node, ast.Call) and last_name(node.func) in BY_NAME + BY_PATH + ("exec",):
                self.note_call(node, folder, named)
            elif isinstance(node, ast.Attribute) and (last_name(node.value), node.attr) == ("sys", "path"):
                self.guessed_roots.update(filter(os.path.isdir, bases + named))

    def note_import(self, name: str, folder: str) -> None:
        rest = name.lstrip(".")
        level = len(name) - len(rest)
        start = os.path.normpath(os.path.join(folder, *[os.pardir] * (level - 1))) if level else ""
        self.imports.add((start, rest))

    def note_call(self, call: ast.Call, folder: str, named: Names) -> None:
        """`named` has every path that a string of the same file may stand for."""
        function = last_name(call.func)
        module = text_of(call.args[0]) if call.args else ""
        if function in BY_NAME and module:
            self.note_import(module, folder)
            return
        self.add([path for path in named if path.endswith(".py")])
        if function == "exec":
            return
        # The name is computed. So it may be any module beside this one, or in a package that a string begins.
        self.add(modules_in(folder))
        for path in named:
            base, text = os.path.split(path.rstrip(os.sep))
            parts = [part for part in text.split(".") if part.isidentifier()]
            for count in range(1, len(parts) + 1):
                self.add(modules_in(os.path.join(base, *parts[:count])))

    def roots_of(self, top: str) -> Paths:
        """The folders that may hold a top-level module."""
        roots = set(sys.path)
        spec = None
        # An editable installation is found by a hook, and not on `sys.path`. This imports nothing.
        with suppress(Exception):
            spec = importlib.util.find_spec(top)
        if spec is None:
            return roots | self.guessed_roots
        places = spec.submodule_search_locations or [spec.origin or ""]
        return roots | {os.path.dirname(place) for place in places if os.path.exists(place)}

    def finish(self) -> None:
        """Follows imports until they lead to no new file."""
        while True:
            while self.unread:
                path = self.unread.pop()
                with suppress(OSError), open(path, "rb") as file:
                    self.read(file.read(), os.path.dirname(path))
            for start, name in self.imports:
                if start:
                    self.add(files_of(start, "") + files_of(start, name))
                else:
                    for root in self.roots_of(name.partition(".")[0]):
                        self.add(files_of(root, name))
            if not self.unread:
                return


def scan_function(scan: Scan, path: str, name: str) -> str:
    """Returns the folder at which labels start."""
    before = set(sys.modules)
    # The worker reports a file that fails to load.
    with suppress(BaseException):
        load(path, name)
    for key in set(sys.modules) - before:
        with suppress(Exception):
            scan.add([vars(sys.modules[key])["__file__"]])
    scan.files.add(os.path.abspath(path))
    scan.unread.append(os.path.abspath(path))
    return os.path.dirname(path)


def is_script(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        start = file.readline(256)
        return path.endswith(".py") or (start.startswith(b"#!") and b"python" in start)
    return False


def scan_command(scan: Scan, *words: str) -> str:
    """Returns the folder at which labels start."""
    sys.path.insert(0, os.getcwd())
    for position, word in enumerate(words):
        before = words[position - 1] if position else ""
        if before == "-m":
            scan.imports.add(("", word + ".__main__"))
        elif before == "-c":
            scan.read(os.fsencode(word), os.getcwd())
        elif os.path.isfile(word) and (is_script(word) or os.path.basename(before).startswith(("python", "pypy"))):
            sys.path.insert(0, os.path.dirname(os.path.realpath(word)))
            scan.add([word])
    return os.getcwd()


def entry(path: str, home: str) -> Any:
    path = os.path.realpath(path)
    inside = os.path.join(os.path.realpath(home), "")
    label = path[len(inside) :].replace(os.sep, "/") if path.startswith(inside) else os.path.basename(path)
    return {"label": label, "path": path}


def main(kind: str, *arguments: str) -> None:
    output = os.fdopen(os.dup(1), "w")
    # What the file prints as it loads is shown when a worker loads it.
    for descriptor in (0, 1, 2):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    scan = Scan()
    home = scan_function(scan, *arguments) if kind == "function" else scan_command(scan, *arguments)
    scan.finish()
    print("\nmodules", json.dumps([entry(path, home) for path in scan.files]), file=output, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
