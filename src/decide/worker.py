"""Runs a user's Python test for ganglab: `python -c THIS FILE FUNCTION`.

Each line of input is m, then six numbers for each task. Each line of output is a verdict's name, or `!` and a
message with its line ends escaped. The first line of output is `ready`, or such a message.
"""

import os
import sys
import traceback
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The command puts its text before this one.
    from ganglab._loader import Complaint, load

# A process that a test spawns has no module from which to import `Task`. So a pickled task carries this definition.
DEFINE_TASK = """
import collections, sys

if not hasattr(sys, "ganglab_task"):
    class TaskClass:
        def __call__(self, *numbers):
            return sys.ganglab_task(*numbers)

        def __reduce__(self):
            return eval, ("exec(source, globals()) or sys.ganglab_task", {"source": source})

    task_class = TaskClass()
    sys.ganglab_task = collections.namedtuple("Task", "offset width bcet wcet deadline period", module="__main__")
    sys.ganglab_task.__reduce__ = lambda task: (task_class, tuple(task))
"""
exec(DEFINE_TASK, {"source": DEFINE_TASK})
Task = vars(sys)["ganglab_task"]
VERDICTS = ("schedulable", "unschedulable", "unknown")


def verdict(answer: Any) -> str:
    if isinstance(answer, str) and answer in VERDICTS:
        # A member of an Enum equals its text, but does not print as it.
        return VERDICTS[VERDICTS.index(answer)]
    # numpy has a bool of its own.
    if type(answer).__name__ in ("bool", "bool_"):
        return "schedulable" if answer else "unknown"
    raise Complaint(f"it returned {answer!r:.200}, and must return True, False or one of {', '.join(VERDICTS)}")


def describe(error: BaseException) -> str:
    if isinstance(error, Complaint):
        return str(error)
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    return "it raised an exception:\n" + "".join(traceback.format_exception(type(error), error, frames))


def main(path: str, name: str) -> None:
    # The exchange moves to descriptors of its own. What the test prints then goes to standard error.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        function = load(path, name)
        answers.write(b"ready\n")
        for line in requests:
            numbers = map(int, line.split())
            m = next(numbers)
            tasks = list(map(Task, numbers, numbers, numbers, numbers, numbers, numbers))
            answers.write(f"{verdict(function(tasks, m))}\n".encode())
    except BaseException as error:
        answers.write(b"!" + describe(error).replace("\n", "\x1f").encode(errors="replace") + b"\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
