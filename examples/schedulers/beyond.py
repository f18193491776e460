"""Three schedulers that are known from sequential tasks or from clusters, here for gangs.

ganglab audit edzl/edf --scheduler beyond.py:edzl --predictable
"""

from typing import Any

from paper import plain_gang


def laxity(job: Any) -> Any:
    """How much longer a job can wait, and still meet its deadline at its wcet."""
    return job.deadline - job.remaining


def edzl(jobs: list[Any], m: int) -> dict[str, Any]:
    """Under the order `edf`, this is earliest deadline first until zero laxity: a job without laxity goes first."""
    run = plain_gang(sorted(jobs, key=lambda job: laxity(job) > 0), m)
    waiting = [laxity(job) for job in jobs if job not in run and laxity(job) > 0]
    return {"run": run, "wake": min(waiting, default=None)}


def least_laxity(jobs: list[Any], m: int, quantum: int = 1) -> dict[str, Any]:
    """Ranks the jobs by their laxity. While some job waits, it does so again after every `quantum` ticks."""
    run = plain_gang(sorted(jobs, key=laxity), m)
    return {"run": run, "wake": quantum if len(run) < len(jobs) else None}


def backfilling(jobs: list[Any], m: int) -> list[Any]:
    """Never preempts. A job passes the first that does not fit only if it will have ended before that one can start."""
    run = [job for job in jobs if job.running]
    reservation = None
    for job in jobs:
        if job.running:
            continue
        if job.width <= free_after(0, run, m) and (reservation is None or job.wcet <= reservation):
            run.append(job)
        elif reservation is None:
            reservation = min(other.remaining for other in run if job.width <= free_after(other.remaining, run, m))
    return run


def free_after(ticks: int, run: list[Any], m: int) -> Any:
    """The processors that are sure to be free then, if no further job starts."""
    return m - sum(job.width for job in run if job.remaining > ticks)
