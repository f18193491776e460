"""The four Gang schedulers of Goossens and Berten, written as a user would write them.

    ganglab check tasks.csv --scheduler paper.py:plain_gang --test plain_gang/dm,gang/dm

They give the schedules of the built-in `gang`, `limited`, `idling` and `reclaiming`. The last two need the order
`file`, since they rank the slot of a job that has ended by its row.
"""

from typing import Any


def plain_gang(jobs: list[Any], m: int) -> list[Any]:
    """Runs each job that fits, from the highest down."""
    run = []
    for job in jobs:
        if job.width <= m:
            run.append(job)
            m -= job.width
    return run


def limited_gang(jobs: list[Any], m: int) -> list[Any]:
    """Stops at the first job that does not fit."""
    return [job for count, job in enumerate(jobs, 1) if sum(above.width for above in jobs[:count]) <= m]


def idling_gang(jobs: list[Any], m: int, memory: Any, elapsed: int) -> dict[str, Any]:
    """Gives each job a slot as long as its wcet, and schedules the slots under plain Gang."""
    slots = [{**slot, "left": slot["left"] - elapsed * slot["runs"]} for slot in memory or []]
    slots += [{"task": job.task, "width": job.width, "left": job.wcet} for job in jobs if job.age == 0]
    slots = sorted((slot for slot in slots if slot["left"] > 0), key=lambda slot: slot["task"])
    for slot in slots:
        slot["runs"] = slot["width"] <= m
        m -= slot["width"] * slot["runs"]
    left = {slot["task"]: slot["left"] for slot in slots if slot["runs"]}
    run = [job for job in jobs if job.task in left]
    return {"run": run, "wake": min(left.values(), default=None), "memory": slots}


def slack_reclaiming(jobs: list[Any], m: int, memory: Any, elapsed: int) -> dict[str, Any]:
    """As `idling_gang`, but a slot whose job has ended runs lower jobs that wait."""
    answer = idling_gang(jobs, m, memory, elapsed)
    for slot in answer["memory"]:
        if slot["runs"] and all(job.task != slot["task"] for job in jobs):
            waiting = [job for job in jobs if job.task > slot["task"] and job not in answer["run"]]
            answer["run"] += plain_gang(waiting, slot["width"])
    return answer
