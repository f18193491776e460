"""Runs a user's Python test.

Each line of input is a task set, whose further keys may include `timed`. Each line of output is a verdict's name or a
JSON object, and if it is timed, a tab and nanoseconds.
"""

import json
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The command puts their texts before this one.
    from ganglab._loader import Complaint
    from worker import plain, read_tasks, serve

VERDICTS = ("schedulable", "unschedulable", "unknown")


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


def answerer(function: Any) -> Any:
    def answer_set(line: bytes) -> str:
        tasks, m, more = read_tasks(line)
        if "timed" not in more:
            return reply(function(tasks, m))
        began = time.perf_counter()
        answer = function(tasks, m)
        took = time.perf_counter() - began
        return f"{reply(answer)}\t{round(took * 1e9)}"

    return answer_set


if __name__ == "__main__":
    serve(answerer)
