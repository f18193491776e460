"""Runs a user's Python scheduler.

A line of input is a JSON list of calls, and gets a line of output for each. A call lists m, the jobs, the ticks since
the last call, the memory, and the tasks as a test's worker gets them. An answer is a JSON list with the positions of
the jobs to run, or an object with that as `run`. The line `?` gets the keywords that the function takes.
"""

import collections
import functools
import inspect
import itertools
import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # The command puts their texts before this one.
    from ganglab._loader import Complaint
    from worker import complaint, plain, read_tasks, serve

Job = collections.namedtuple("Job", ["task", "width", "wcet", "executed", "remaining", "deadline", "age", "running"])
KEYWORDS = ("elapsed", "memory", "tasks")
JOB_CLASS = itertools.repeat(Job)


def keywords_of(function: Any) -> "list[str]":
    parameters = inspect.signature(function).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    return [keyword for keyword in KEYWORDS if takes_any or keyword in parameters]


@functools.lru_cache(maxsize=1024)
def tasks_of(line: str) -> Any:
    return read_tasks(line.encode())[0]


def positions_of(run: Any, positions: Any) -> "list[int]":
    if type(run) is not list and (isinstance(run, (Job, str)) or not isinstance(run, Iterable)):
        raise Complaint(f"it returned {run!r:.200}, and must return a list of jobs, or a dict with that as `run`")
    run = list(run)
    try:
        return [positions[job] for job in run]
    except (KeyError, TypeError):
        other = next(job for job in run if job not in list(positions))
        raise Complaint(f"it chose {other!r:.200}, which is not one of the active jobs of this call") from None


def check_keys(memory: Any) -> None:
    """JSON would turn a number into a string, under which the scheduler would not find it again."""
    if isinstance(memory, dict):
        for key in memory:
            if not isinstance(key, str):
                raise Complaint(f"its `memory` has the key {key!r:.200}, and JSON needs strings; use str(key)")
        memory = list(memory.values())
    if isinstance(memory, (list, tuple)):
        for item in memory:
            check_keys(item)


def reply_to_dict(answer: Any, positions: Any, has_memory: bool) -> str:
    if "run" not in answer:
        raise Complaint(f"it returned a dict without `run`: {answer!r:.200}")
    reply = {**answer, "run": positions_of(answer["run"], positions), "wake": plain(answer.get("wake"))}
    if not has_memory and reply.get("memory") is not None:
        raise Complaint("it returned a `memory`, and has no parameter of that name to get it back")
    try:
        text = json.dumps(reply, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise Complaint(f"its `memory` must be a value that JSON can hold: {error}") from None
    if text.count("{") > 1:
        check_keys(reply.get("memory"))
    return text


def answerer(function: Any) -> Any:
    keywords = keywords_of(function)

    def answer_call(m: int, rows: Any, elapsed: int, memory: Any, tasks: str) -> str:
        jobs = list(map(tuple.__new__, JOB_CLASS, rows))
        positions = dict(zip(jobs, itertools.count()))
        if keywords:
            given = {"elapsed": elapsed, "memory": memory, "tasks": tasks and list(tasks_of(tasks))}
            answer = function(jobs, m, **{keyword: given[keyword] for keyword in keywords})
        else:
            answer = function(jobs, m)
        if type(answer) is not list and isinstance(answer, Mapping):
            return reply_to_dict(answer, positions, "memory" in keywords)
        return str(positions_of(answer, positions))

    def answer_line(line: bytes) -> str:
        if line.startswith(b"?"):
            return " ".join(["takes", *keywords])
        replies = []
        try:
            for call in json.loads(line):
                replies.append(answer_call(*call))
        except BaseException as error:
            replies.append(complaint(error))
        return "\n".join(replies)

    return answer_line


if __name__ == "__main__":
    serve(answerer)
