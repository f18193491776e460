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
from pathlib import Path

COMMAND = "ganglab.exe" if os.name == "nt" else "ganglab"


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


def flags(options: Mapping[str, object]) -> list[str]:
    def flag(name: str, value: object) -> str:
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else value
        return "--" + name.replace("_", "-") + ("" if value is True else f"={text}")

    return [flag(name, value) for name, value in options.items() if value is not None and value is not False]


def call(command: str, source: str | os.PathLike[str] | bytes, options: Mapping[str, object]) -> bytes:
    """The standard output of a command on one path, or on bytes as its standard input. Progress is passed on."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
        given.write(source if isinstance(source, bytes) else b"")
        given.seek(0)
        path = "-" if isinstance(source, bytes) else str(Path(source))
        arguments = [executable(), command, *flags(options), "--", path]
        with subprocess.Popen(arguments, stdin=given, stdout=output, stderr=subprocess.PIPE, env=environment()) as run:
            try:
                message = ""
                for line in (line.decode(errors="replace") for line in run.stderr or ()):
                    if message or line.startswith("error: "):
                        message += line
                    elif line.startswith("warning: "):
                        warnings.warn(line.removeprefix("warning: ").rstrip(), GanglabWarning, stacklevel=3)
                    elif command != "export":  # which only names a scratch file
                        sys.stderr.write(line)
            except BaseException:
                # A run stores its work when it is asked to end.
                run.terminate()
                run.communicate()
                raise
        if run.returncode != 0:
            kind = InputError if run.returncode == 2 else GanglabError
            raise kind(re.sub("^error: ", "", message).rstrip() or f"ganglab ended with status {run.returncode}")
        sys.stderr.write(message)
        output.seek(0)
        return output.read()
