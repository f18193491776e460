"""A scheduler from a cell works in every function."""

import ganglab
import pytest

# The anomaly of plain Gang, as tasks and as jobs.
TASKS = [
    {"m": 2, "width": 1, "wcet": 3, "deadline": 3, "period": 4},
    {"m": 2, "width": 2, "wcet": 1, "deadline": 4, "period": 4},
    {"m": 2, "width": 1, "wcet": 2, "deadline": 2, "period": 4},
]


def schedulers():
    def skip(jobs, m):
        run = []
        for job in jobs:
            if job.width <= m - sum(other.width for other in run):
                run.append(job)
        return run

    return {"ours": skip, "single": lambda jobs, m, memory: {"run": jobs[:1], "memory": not memory}}


def test_check_simulate_and_mine_agree_with_plain_gang():
    verdicts = ganglab.check(TASKS, ["ours/file", "gang/file", "single/file"], schedulers=schedulers(), details=True)
    assert verdicts["verdict"].to_list() == ["unschedulable"] * 3
    assert verdicts["first_miss"].is_null().to_list() == [True, True, False]
    own = ganglab.simulate(TASKS, "ours/file", schedulers=schedulers())
    assert own.jobs.equals(ganglab.simulate(TASKS, "gang/file").jobs)
    assert "deadline-miss" in ganglab.mine(TASKS, "ours/file", schedulers=schedulers()).sets["violations"][0]


def test_an_audit_returns_jobs_that_check_refutes():
    found = ganglab.audit("ours/file", schedulers=schedulers(), predictable=True)
    assert len(found.counterexample) == 3
    assert "<svg" in found.chart.svg
    assert ganglab.check(found.counterexample, "gang/file")["verdict"].to_list() == ["unschedulable"]


def test_a_run_has_the_curve_of_plain_gang(tmp_path):
    generate = {"processors": 3, "tasks": 4, "load": 0.7, "periods": {"kind": "list", "values": [6, 12]}}
    config = {"sets": 30, "tests": ["ours/dm", "gang/dm"], "generate": generate}
    ours, gang = ganglab.run(config, tmp_path, schedulers=schedulers())["schedulable"]
    assert 0 < ours == gang < 30


def test_an_exception_shows_the_call():
    with pytest.raises(ganglab.GanglabError, match=r"(?s)ZeroDivisionError.*task=0 width=1"):
        ganglab.check(TASKS, "broken/edf", schedulers={"broken": lambda jobs, m: 1 / 0})
