"""Runs and measures whole processes."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
GANGLAB = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "ganglab"
Command = list[str | Path]


@dataclass
class Measurement:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: Path
    errors: str


@dataclass
class Bench:
    folder: Path
    seed: int
    earlier: Path | None
    nptest: Path | None
    met: int = 0
    missed: int = 0
    files: int = 0

    def path(self, ending: str = "") -> Path:
        self.files += 1
        return self.folder / f"{self.files}{ending}"

    def write(self, text: str, ending: str) -> Path:
        path = self.path(ending)
        path.write_text(text)
        return path

    def run(self, command: Command, allowed_error: str | None = None) -> Measurement:
        """Ends the benchmarks if the command fails, unless its message has the `allowed_error`."""
        output, errors = self.path(), self.path()
        with output.open("wb") as stdout, errors.open("wb") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=stdout, stderr=stderr)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0 and not (allowed_error and allowed_error in errors.read_text()):
            sys.exit(f"{command} failed: {errors.read_text()}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Measurement(seconds, usage.ru_utime + usage.ru_stime, megabytes, output, errors.read_text())

    def race(self, commands: dict[str, Command], rounds: int = 3) -> dict[str, Measurement]:
        """The fastest run of each command. They take turns, so that a slow spell of the machine hits all."""
        runs = [{name: self.run(command) for name, command in commands.items()} for _ in range(rounds)]
        return {name: min((run[name] for run in runs), key=lambda run: run.seconds) for name in commands}

    def target(self, text: str, holds: bool) -> None:
        self.met += holds
        self.missed += not holds
        print(f"{'ok  ' if holds else 'MISS'} {text}", flush=True)


def note(text: str) -> None:
    print(f"     {text}", flush=True)
