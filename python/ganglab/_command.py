"""Starts the command, and turns what it says into exceptions and warnings."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from collections.abc import Mapping
from importlib import metadata

from ._progress import VARIABLE, Bar, is_in_a_notebook

COMMAND = "ganglab.exe" if os.name == "nt" else "ganglab"
# What these say of the files that they write may be about a scratch folder.
USING_SCRATCH = ("export", "simulate", "mine", "audit")


class GanglabError(Exception):
    """The command failed. The message is its own."""


class InputError(GanglabError, ValueError):
    """The command refused a file, a config or an argument."""


class GanglabWarning(UserWarning):
    """A warning of the command."""


def executable() -> str:
    """The command that was installed with this package, or else the one on PATH."""
    try:
        files = metadata.files("ganglab") or []
    except metadata.PackageNotFoundError:
        files = []
    own = (str(file.locate()) for file in files if file.name == COMMAND)
    # Not every installer lists its files. The folder is `bin`, or `Scripts` on Windows.
    beside_python = shutil.which(os.path.join(sysconfig.get_path("scripts"), COMMAND))
    found = next(filter(os.path.isfile, own), None) or beside_python or shutil.which("ganglab")
    if found is None:
        raise GanglabError("the ganglab command is not installed")
    return found


def environment() -> dict[str, str]:
    """Python tests run in the caller's interpreter, so that they can import what the caller can."""
    return {"GANGLAB_PYTHON": sys.executable, **os.environ}


class Repeated(list[str]):
    """The values of a flag that is given once for each."""


def flags(options: Mapping[str, object]) -> list[str]:
    def flag(name: str, value: object) -> str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        return "--" + name.replace("_", "-") + ("" if value is True else f"={text}")

    given = [(name, value) for name, value in options.items() if value is not None and value is not False]
    return [flag(name, one) for name, value in given for one in (value if isinstance(value, Repeated) else [value])]


Source = str | os.PathLike[str] | bytes


def call(command: str, source: Source | list[Source], options: Mapping[str, object]) -> bytes:
    """The standard output of a command on some paths, or on bytes as its standard input. Progress is passed on.

    Text is passed as it is, since it may be the name of a test.
    """
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
        given.write(source if isinstance(source, bytes) else b"")
        given.seek(0)
        sources = source if isinstance(source, list) else [source]
        paths = ["-" if isinstance(own, bytes) else os.fspath(own) for own in sources]
        arguments = [executable(), command, *flags(options), "--", *paths]
        variables = {**environment(), **({VARIABLE: "1"} if is_in_a_notebook() else {})}
        with subprocess.Popen(arguments, stdin=given, stdout=output, stderr=subprocess.PIPE, env=variables) as run:
            message = _follow(run, command)
        if run.returncode != 0:
            kind = InputError if run.returncode == 2 else GanglabError
            raise kind(re.sub("^error: ", "", message).rstrip() or f"ganglab ended with status {run.returncode}")
        sys.stderr.write(message)
        output.seek(0)
        return output.read()


def _follow(run: "subprocess.Popen[bytes]", command: str) -> str:
    """Passes on what the command says until it ends, and returns its error. An interrupt ends it first."""
    bar = Bar()
    message = ""
    try:
        for line in (line.decode(errors="replace") for line in run.stderr or ()):
            if message or line.startswith("error: "):
                message += line
            elif line.startswith("warning: "):
                warnings.warn(line.removeprefix("warning: ").rstrip(), GanglabWarning, stacklevel=4)
            elif not bar.takes(line) and not (command in USING_SCRATCH and line.startswith(("Saved ", "Wrote "))):
                sys.stderr.write(line)
    except BaseException as error:
        # A run stores its work when it is asked to end.
        run.terminate()
        run.communicate()
        if command == "run" and isinstance(error, KeyboardInterrupt):
            print("Interrupted. Finished work is stored, and the same call goes on from there.", file=sys.stderr)
        raise
    finally:
        bar.clear()
    return message
