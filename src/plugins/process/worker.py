"""Runs a user's Python test for ganglab: `python -c THIS FILE FUNCTION ARGUMENTS`.

Each line of input is m, then six numbers for each task. A tab and a JSON object may follow, with the `names` of the
tasks, all their further attributes as `tasks`, or `timed`. Each line of output is a verdict's name or a JSON object,
and if it is timed, a tab and nanoseconds. Or it is `!` and a message with its line ends escaped. The first line of
output is `ready`, or such a message.
"""

import functools
import itertools
import json
import math
import os
import sys
import time
import traceback
import types
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The command puts its text before this one.
    from ganglab._loader import Complaint, load

# A process that a test spawns has no module from which to import `Task`. So a pickled task carries this definition.
# A task stores only those further attributes that do not follow from its six fields.
DEFINE_TASK = """
import collections, sys

if not hasattr(sys, "ganglab_task"):
    class TaskClass:
        def __call__(self, *numbers):
            return sys.ganglab_task(*numbers)

        def __reduce__(self):
            return eval, ("exec(source, globals()) or sys.ganglab_task", {"source": source})

    class Derived:
        def __init__(self, derive):
            self.derive = derive

        def __get__(self, task, _):
            return self if task is None else self.derive(task)

    Fields = collections.namedtuple("Task", "offset width bcet wcet deadline period", module="__main__")

    class Task(Fields):
        __module__ = "__main__"
        name = ""
        jitter = 0
        wcets = Derived(lambda task: {task.width: task.wcet})
        bcets = Derived(lambda task: {task.width: task.bcet})
        frames = Derived(lambda task: (task,))

        def __reduce__(self):
            return TaskClass(), tuple(self), vars(self) or None

        def _replace(self, **changes):
            task = Fields._replace(self, **changes)
            vars(task).update(vars(self))
            return task

        __replace__ = _replace

    sys.ganglab_task = Task
"""
exec(DEFINE_TASK, {"source": DEFINE_TASK})
Task = vars(sys)["ganglab_task"]
VERDICTS = ("schedulable", "unschedulable", "unknown")


def add_sizes(task: Any, further: Any) -> None:
    if len(further["wcets"]) > 1:
        task.wcets = {int(width): wcet for width, wcet in further["wcets"].items()}
        task.bcets = {int(width): bcet for width, bcet in further["bcets"].items()}


def add_attributes(task: Any, further: Any) -> None:
    task.name, task.jitter = further["name"], further["jitter"]
    if len(further["frames"]) == 1:
        add_sizes(task, further)
        return
    frames = [task._replace(width=own["width"], bcet=own["bcet"], wcet=own["wcet"]) for own in further["frames"]]
    for frame, own in zip(frames, further["frames"]):  # noqa: B905 (the user's interpreter may be old)
        add_sizes(frame, own)
    task.frames = tuple(frames)


def plain(value: Any) -> Any:
    """A part of an answer in the types of JSON. The command checks what it means."""
    if hasattr(value, "tolist"):  # numpy
        value = value.tolist()
    if isinstance(value, (list, tuple, range)):
        return [plain(item) for item in value]
    if value is None or isinstance(value, (int, str)):
        return value
    if value == math.inf:
        return None
    try:
        whole = math.floor(value)
    except (TypeError, ValueError, OverflowError):
        return repr(value)
    return whole if whole == value else float(value)


def reply(answer: Any) -> str:
    # numpy has a bool of its own.
    if type(answer).__name__ in ("bool", "bool_"):
        return "schedulable" if answer else "unknown"
    if isinstance(answer, str) and answer in VERDICTS:
        # A member of an Enum equals its text, but does not print as it.
        return VERDICTS[VERDICTS.index(answer)]
    if isinstance(answer, Mapping):
        return json.dumps({str(key): plain(value) for key, value in answer.items()})
    raise Complaint(
        f"it returned {answer!r:.200}, and must return True, False or one of {', '.join(VERDICTS)}, "
        "or a dict with a `verdict`"
    )


def reply_with_more(function: Any, tasks: Any, m: int, more: Any) -> str:
    for position, name in enumerate(more.get("names", ())):
        tasks[position].name = name
    for position, further in enumerate(more.get("tasks", ())):
        add_attributes(tasks[position], further)
    if "timed" not in more:
        return reply(function(tasks, m))
    began = time.perf_counter()
    answer = function(tasks, m)
    took = time.perf_counter() - began
    return f"{reply(answer)}\t{round(took * 1e9)}"


def share_with_processes() -> None:
    """Lets a test from a notebook hand its functions to a `multiprocessing.Pool`.

    They would be sent by their names in `__main__`, which is this script here.
    """
    cloudpickle = sys.modules.get("cloudpickle")
    if cloudpickle is None:
        return
    from multiprocessing.reduction import ForkingPickler

    def by_value(_: object, value: Any) -> Any:
        is_code = isinstance(value, (type, types.FunctionType))
        if is_code and value is not Task and value.__module__ not in sys.modules.keys() - {"__main__"}:
            return cloudpickle.loads, (cloudpickle.dumps(value),)
        return NotImplemented

    ForkingPickler.reducer_override = by_value  # type: ignore[method-assign]


def describe(error: BaseException) -> str:
    if isinstance(error, Complaint):
        return str(error)
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    return "it raised an exception:\n" + "".join(traceback.format_exception(type(error), error, frames))


def main(path: str, name: str, arguments: str) -> None:
    # The exchange moves to descriptors of its own. What the test prints then goes to standard error.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        function = load(path, name)
        share_with_processes()
        keywords = json.loads(arguments)
        if keywords:
            function = functools.partial(function, **keywords)
        answers.write(b"ready\n")
        for line in requests:
            fields, _, more = line.partition(b"\t")
            numbers = map(int, fields.split())
            m = next(numbers)
            rows = zip(numbers, numbers, numbers, numbers, numbers, numbers)  # noqa: B905
            tasks = list(map(tuple.__new__, itertools.repeat(Task), rows))
            text = reply_with_more(function, tasks, m, json.loads(more)) if more else reply(function(tasks, m))
            answers.write(f"{text}\n".encode())
    except BaseException as error:
        answers.write(b"!" + describe(error).replace("\n", "\x1f").encode(errors="replace") + b"\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
