"""The rule of `dong-liu/edf` without its guard, to try the audit on:

    ganglab audit examples/unguarded_dong_liu.py:unguarded --implies sporadic/edf

It is unsound, and its counterexamples are rare. On 12 processors it accepts these tasks, of which the second can miss:

    width,wcet,period
    9,47,133
    1,58,103
    1,33,133
    3,76,129

The rule was recalled from Dong and Liu (RTSS 2017), so nothing here is a claim about that paper.
"""

from fractions import Fraction
from typing import Any


def unguarded(tasks: list[Any], m: int) -> bool:
    """Claims sporadic/edf: U <= b * (1 - u) + v * u for each task, where at least b processors are busy if it waits."""
    if any(task.deadline < task.period or task.wcet > task.deadline for task in tasks):
        return False
    utilization = sum(Fraction(task.width * task.wcet, task.period) for task in tasks)
    for k, task in enumerate(tasks):
        totals = {0}
        for other in tasks[:k] + tasks[k + 1 :]:
            totals |= {total + other.width for total in totals if total + other.width <= m}
        blocking = [total for total in totals if total > m - task.width]
        share = Fraction(task.wcet, task.period)
        # The guard would also ask for utilization <= min(blocking).
        if blocking and utilization > min(blocking) * (1 - share) + task.width * share:
            return False
    return True
