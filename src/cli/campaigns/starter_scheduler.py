"""A scheduler for ganglab. Change it into your own.

ganglab run ganglab.toml
ganglab audit my_scheduler/edf --scheduler my_scheduler.py:my_scheduler --predictable
"""

from typing import Any


def my_scheduler(jobs: list[Any], m: int) -> dict[str, Any]:
    """Gang EDZL under the order `edf`: a job that can wait no longer goes first.

    ganglab calls this whenever a job is released or ends. `jobs` has the active jobs, highest priority first, and `m`
    is the number of processors. A job has `task`, `width`, `wcet`, `executed`, `remaining`, `deadline`, `age` and
    `running`. Times are in ticks, and `deadline` counts from now.

    The answer must depend on the arguments alone. To keep state, add a parameter `memory`, and return the next one
    under that key.
    """
    run = []
    for job in sorted(jobs, key=lambda job: job.deadline > job.remaining):
        if job.width <= m:
            run.append(job)
            m -= job.width
    laxities = [job.deadline - job.remaining for job in jobs if job not in run]
    # `wake` asks for another call when the next waiting job runs out of laxity.
    return {"run": run, "wake": min((laxity for laxity in laxities if laxity > 0), default=None)}
