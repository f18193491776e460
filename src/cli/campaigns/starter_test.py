"""Schedulability tests for ganglab. Each takes the tasks and the number of processors, m.

A task has offset, width, bcet, wcet, deadline and period, as whole numbers. Return True if the set is
schedulable, and False if the test cannot tell. The file needs no import of ganglab.
"""

from typing import Any


def my_test(tasks: list[Any], m: int) -> bool:
    """Gang scheduling with deadline-monotonic priorities: no job is blocked for more than its slack."""
    tasks = sorted(tasks, key=lambda task: task.deadline)
    for k, task in enumerate(tasks):
        busy = m - task.width + 1  # the task waits only while this many processors are taken
        blocked = task.deadline - task.wcet + 1  # it misses only if it waits for this long
        demand = 0
        for other in tasks[:k]:
            span = task.deadline + other.deadline - other.wcet  # a job released earlier may still be running
            work = span // other.period * other.wcet + min(other.wcet, span % other.period)
            demand += min(other.width, busy) * min(work, blocked)
        if blocked < 1 or demand >= busy * blocked:
            return False
    return True
