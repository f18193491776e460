"""More tests with a planted flaw: in what they return, in a wider model, or on large sets. `sound_` ones have none."""
from fractions import Fraction


def _responses(tasks, m):
    """Sound bounds under sporadic/file, or None."""
    bounds = []
    for task in tasks:
        h, response = m - task.width + 1, task.wcet
        while True:
            spans = [(other, response + bound - other.wcet) for other, bound in zip(tasks, bounds)]
            works = [(other, z // other.period * other.wcet + min(other.wcet, z % other.period)) for other, z in spans]
            longer = task.wcet + sum(min(other.width, h) * work for other, work in works) // h
            if longer > task.deadline:
                return None
            if longer == response:
                break
            response = longer
        bounds.append(response)
    return bounds


def _by_deadline(tasks):
    return sorted(range(len(tasks)), key=lambda i: tasks[i].deadline)


def _one_after_another(tasks, jitter):
    """Without preemption and under any order: every job waits for at most one job of each other task."""
    return sum(task.wcet for task in tasks) + jitter <= min(task.deadline - jitter for task in tasks)


def sound_bounds(tasks, m):
    """Claims sporadic/own."""
    order = _by_deadline(tasks)
    bounds = _responses([tasks[i] for i in order], m)
    return bounds is not None and {"verdict": True, "order": order, "bounds": [bounds[order.index(i)] for i in range(len(tasks))]}


def short_bounds(tasks, m):
    """Claims sporadic/file. Its verdicts are right, and its bound for a third task is one tick short."""
    bounds = _responses(tasks, m)
    return bounds is not None and {"verdict": True, "bounds": [bound - (i == 2 and bound > tasks[i].wcet) for i, bound in enumerate(bounds)]}


def edf_bounds(tasks, m):
    """Claims sporadic/edf. It takes the task with the shortest deadline for one that never waits."""
    first = _by_deadline(tasks)[0]
    return {"verdict": sum(Fraction(task.wcet, task.deadline) for task in tasks) <= 1,
            "bounds": [task.wcet if i == first else None for i, task in enumerate(tasks)]}


def inverse_order(tasks, m):
    """Claims sporadic/own. It returns the rank of each task, where the task of each rank is due."""
    order = _by_deadline(tasks)
    return {"verdict": _responses([tasks[i] for i in order], m) is not None, "order": [order.index(i) for i in range(len(tasks))]}


def sound_jitter(tasks, m):
    """Claims np-gang/dm, with jitter."""
    return _one_after_another(tasks, max(task.jitter for task in tasks))


def no_jitter(tasks, m):
    """Claims np-gang/dm, with jitter, which it forgets."""
    return _one_after_another(tasks, 0)


def sound_frames(tasks, m):
    """Claims gang/edf, with frames. A task has the greatest wcet of its frames."""
    return sum(Fraction(task.wcet, task.deadline) for task in tasks) <= 1


def first_frame(tasks, m):
    """Claims gang/edf, with frames, of which it sees only the first."""
    return sound_frames([task.frames[0] for task in tasks], m)


def sound_widths(tasks, m, returned=min):
    """Claims sporadic/file/own, with a choice of widths."""
    return {"verdict": _responses(tasks, m) is not None, "widths": [returned(task.wcets) for task in tasks]}


def other_widths(tasks, m):
    """Claims sporadic/file/own. It analyses the narrowest widths, and returns the widest."""
    return sound_widths(tasks, m, max)


def fastest_widths(tasks, m):
    """Claims idling/edf/fit-narrowest, and counts on each job's fastest width."""
    return sum(Fraction(min(task.wcets.values()), task.deadline) for task in tasks) <= 1


def thirty_two_tasks(tasks, m):
    """Claims sporadic/file. Its table has room for 32 tasks."""
    return _responses(tasks[:32], m) is not None


def thirty_two_bits(tasks, m):
    """Claims sporadic/edf. It keeps each wcet in 32 bits."""
    return sum(Fraction(task.wcet % 2**32, task.deadline) for task in tasks) <= 1


def floats(tasks, m):
    """Claims sporadic/edf. It adds up floats, which is right until times have 16 digits."""
    return sum(task.wcet / task.deadline for task in tasks) <= 1


def sixty_four_bit_products(tasks, m):
    """Claims sporadic/edf. It runs one job at a time, and m times a wcet wraps at 64 bits."""
    return sum(Fraction(m * task.wcet % 2**64, m * task.deadline) for task in tasks) <= 1


def sixty_four_processors(tasks, m):
    """Claims sporadic/file, rightly, but it fails on a larger platform."""
    assert m <= 64
    return _responses(tasks, m) is not None


def sound_npg_star(tasks, m, leaves_out=True):
    """Claims np-own-scheduler/file. It is the test of Lee, Guan and Lee (RTSS 2022), with our correction."""
    allows = []

    def passes(k, allowing):
        own, laxity, demand = tasks[k], tasks[k].deadline - tasks[k].wcet, 0
        ends = [x for x in range(k) if not allows[x]] + [k]
        for i, other in enumerate(tasks):
            if i == k:
                continue
            z = laxity + other.deadline - other.wcet
            often = i < k or (allowing and other.width < own.width)
            work = z // other.period * other.wcet + min(other.wcet, z % other.period) if often else other.wcet
            share = lambda x: Fraction(min(other.width, m - tasks[x].width + 1), m - tasks[x].width + 1)
            x = max((x for x in ends if x != i or not leaves_out), key=share)
            demand += 0 if x == i else min(laxity, work) * share(x)
        return demand < laxity

    for k in range(len(tasks)):
        allowing = passes(k, True)
        if not allowing and not passes(k, False):
            return False
        allows.append(allowing)
    return {"verdict": True, "allows": allows}


def npg_star_without_exception(tasks, m):
    """Claims np-own-scheduler/file. Where the end that it picks for a task is that task, its work is lost."""
    return sound_npg_star(tasks, m, leaves_out=False)
