"""A Gang EDF test with a flaw, to try the audit on:

    ganglab audit examples/flawed_edf.py:flawed_edf --implies sporadic/edf

It is in the style of the test of Kato and Ishikawa (RTSS 2009), which Richard, Goossens and Kato showed to be
unsound (arXiv 1705.05798). It was written from memory, so nothing here is a claim about that paper.
"""

from fractions import Fraction
from typing import Any


def flawed_edf(tasks: list[Any], m: int) -> bool:
    """Claims sporadic/edf: in no window can the other jobs keep a task off the processors for its whole slack."""
    return all(task.wcet <= task.deadline for task in tasks) and all(passes(tasks, m, k) for k in range(len(tasks)))


def passes(tasks: list[Any], m: int, k: int) -> bool:
    own = tasks[k]
    busy = m - own.width + 1
    weights = [min(task.width, busy) for task in tasks]
    spare, excess = Fraction(busy), Fraction(busy * own.wcet)
    for task, weight in zip(tasks, weights, strict=True):
        share = Fraction(task.wcet, task.period)
        spare -= weight * share
        excess += weight * (share * (task.period - task.deadline) + task.wcet)
    if spare <= 0:
        return False
    for window in range(own.deadline, int(excess / spare) + 1):
        demand = 0
        # The most that carried-in jobs can add, by the processors that they take.
        carried_in = [0] * (m - own.width + 1)
        for i, task in enumerate(tasks):
            plain = max(0, (window - task.deadline) // task.period + 1) * task.wcet
            carried = window // task.period * task.wcet + min(task.wcet, window % task.period)
            less, cap = (own.wcet, window - own.deadline) if i == k else (0, window - own.wcet)
            without, with_carry = (weights[i] * min(work - less, cap) for work in (plain, carried))
            demand += without
            for taken in range(len(carried_in) - 1, task.width - 1, -1):
                carried_in[taken] = max(carried_in[taken], carried_in[taken - task.width] + with_carry - without)
        if demand + carried_in[-1] >= (window - own.wcet) * busy:
            return False
    return True
