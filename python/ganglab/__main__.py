"""`python -m ganglab`, for when the command is not on PATH."""

import os
import signal
import subprocess
import sys

from ._command import environment, executable


def main() -> None:
    if os.name != "nt":
        os.execve(executable(), ["ganglab", *sys.argv[1:]], environment())
    # Windows cannot replace a process: `execve` would return to the shell at once, and lose the exit status.
    # Ctrl-C reaches the command itself, which stores its work before it ends.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([executable(), *sys.argv[1:]], env=environment()))


main()
