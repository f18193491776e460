"""Follows pages of the manual in an empty folder, and checks that the output they show is real.

A `console` block has commands after `$ `, each followed by lines of its output; `…` stands for anything.
A block whose first line is `# FILE`, or `# add to FILE`, is written to that file. A `pycon` block is a doctest.
The folder has copies of the project's `configs` and `examples`. A warning that the page does not show is a failure.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def run(command: str, shown: list[str]) -> None:
    print(f"$ {command}", flush=True)
    result = subprocess.run(["bash", "-c", command], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    lines = iter(line.rstrip() for line in result.stdout.splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, line.rstrip().split("…")))
        if line.strip() not in ("", "…") and not any(re.fullmatch(pattern, real) for real in lines):
            sys.exit(f"the page shows\n{line}\nbut the output is\n{result.stdout}")
    warnings = [sum(line.startswith("warning:") for line in text) for text in (shown, result.stdout.splitlines())]
    # Those of an audit depend on the speed of the machine.
    if warnings[0] < warnings[1] and not command.startswith("ganglab audit"):
        sys.exit(f"the page hides a warning:\n{result.stdout}")
    if result.returncode != 0:
        sys.exit(f"it ended with status {result.returncode}:\n{result.stdout}")


def follow(page: str) -> None:
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if file := re.match(r"# (add to )?(\S+\.\w+)\n", block):
            with open(file[2], "a" if file[1] else "w") as out:
                out.write("\n" * bool(file[1]) + block[file.end() :])
        elif language == "console":
            for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                run(command, shown)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, {}, "the page", None, 0)
            if doctest.DocTestRunner().run(test).failed:
                sys.exit(1)
        elif re.search(r"^\$ ", block, re.MULTILINE):
            sys.exit(f"this block shows a command, so it must be a `console` block:\n{block}")


ROOT = Path(__file__).resolve().parents[1]
for text in [Path(name).read_text() for name in sys.argv[1:]]:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for kept in ("configs", "examples"):
            shutil.copytree(ROOT / kept, kept, ignore=shutil.ignore_patterns("target", "results"))
        follow(text)
        os.chdir(os.sep)
