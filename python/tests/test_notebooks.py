"""What a notebook needs: tests from memory, sets from a DataFrame, figures, and a clean interrupt."""

import functools
import signal
import subprocess
import sys

import ganglab
import polars as pl
import pytest

TASKS = [{"width": 2, "wcet": 2, "period": 5}, {"width": 1, "wcet": 3, "period": 5}]
ANOMALY = [
    {"width": 1, "wcet": 3, "deadline": 4, "period": 4},
    {"width": 2, "wcet": 1, "deadline": 4, "period": 4},
    {"width": 1, "wcet": 2, "deadline": 2, "period": 4},
]
GENERATE = {"processors": 4, "tasks": 5, "load": [0.2, 0.7]}
CELLS = """
import sys, time, ganglab

LIMITS = {{"most": {most}, "tags": {{"a", "b", "c"}}}}

class Rule:
    def allows(self, tasks):
        time.sleep({pause})
        return len(tasks) <= LIMITS["most"]

def ours(tasks, m):
    return Rule().allows(tasks)

config = {{"sets": {sets}, "tests": [ours], "generate": {{"processors": 4, "tasks": 5, "load": 0.2}}}}
print(ganglab.run(config, sys.argv[1])["schedulable"].sum())
"""


def cells(folder, most, sets=10, pause=0):
    return [sys.executable, "-c", CELLS.format(most=most, sets=sets, pause=pause), str(folder)]


def test_lambdas_and_partials_get_names_that_tell_them_apart():
    def below(tasks, m, k):
        return len(tasks) < k

    tests = [lambda tasks, m: True, lambda tasks, m: False, *(functools.partial(below, k=k) for k in (1, 2.5))]
    assert ganglab.check(TASKS, tests, processors=2).select("test", "verdict").rows() == [
        ("lambda", "schedulable"),
        ("lambda-2", "unknown"),
        ("below/k=1", "unknown"),
        ("below/k=2.5", "schedulable"),
    ]
    named = ganglab.check(TASKS, {"yes": tests[0], "rta/dm": "rta/dm"}, processors=2)
    assert named["test"].to_list() == ["yes", "rta/dm"]


def test_a_test_from_memory_is_computed_again_only_once_it_has_changed(tmp_path):
    runs = [subprocess.run(cells(tmp_path, most), capture_output=True, text=True, check=True) for most in (9, 9, 1)]
    assert [run.stdout for run in runs] == ["10\n", "10\n", "0\n"]
    assert " 0 to compute" in runs[1].stderr and "`ours` has changed" in runs[2].stderr
    assert ganglab.run(tmp_path / "campaign.toml", tmp_path)["test"].to_list() == ["ours"]


RUN = """
config = {"sets": 4, "tests": [ours], "generate": {"processors": 4, "tasks": 5, "load": 0.2}}
print(ganglab.run(config, "out")["schedulable"].sum())
"""


@pytest.mark.parametrize(
    ("cell", "before", "after"),
    [
        (
            "rules = {}\nours = lambda tasks, m: next(iter(rules.values()))",
            "dict(a=True, b=False)",
            "dict(b=False, a=True)",
        ),
        (
            "f = lambda k: eval('lambda: k', dict(k=k))\na, b = f(True), f({})\nours = lambda t, m: a() and b()",
            True,
            False,
        ),
        (
            "open('late.py', 'w').write('OK = {}')\ndef ours(tasks, m):\n    from late import OK\n    return OK",
            True,
            False,
        ),
        ("@functools.cache\ndef f(n):\n    return f(n - 1) if n else {}\nours = lambda tasks, m: f(m)", True, False),
    ],
)
def test_no_change_leaves_old_verdicts_standing(tmp_path, cell, before, after):
    for value, accepted in ((before, "4\n"), (after, "0\n")):
        script = "import functools, ganglab\n" + cell.format(value) + RUN
        assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == accepted


def test_a_named_index_of_pandas_is_a_column():
    pandas = pytest.importorskip("pandas")
    sets = pandas.DataFrame({"set": ["a", "b"], "m": 1, "wcet": 2, "period": 3}).set_index("set")
    assert ganglab.check(sets, "rta/dm")["verdict"].to_list() == ["schedulable"] * 2


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_an_interrupt_stops_the_run_and_keeps_its_work(tmp_path):
    def heed_interrupts():
        """A shell's background job ignores them, and so would its children."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = cells(tmp_path, 9, sets=100_000, pause=0.01)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts) as run:
        next(line for line in run.stderr if "%" in line)
        run.send_signal(signal.SIGINT)
        assert "Finished work is stored" in run.stderr.read()
    with pytest.warns(ganglab.GanglabWarning, match="partial"):
        assert 0 < len(ganglab.load(tmp_path)) < 100_000
    # No process holds the folder any more.
    subprocess.run([sys.executable, "-m", "ganglab", "report", tmp_path, "--out", tmp_path / "copy"], check=True)


def test_a_data_frame_is_a_source_and_a_function_has_a_table(tmp_path):
    config = {"sets": 20, "tests": ["rta/dm"], "generate": GENERATE}
    generated = ganglab.run(config, tmp_path / "generated")
    source = {"file": ganglab.generate(config), "group_by": ["point"]}
    custom = {"ours": {"python": lambda tasks, m, k: len(tasks) < k, "args": {"k": range(5, 7)}}}
    for _ in range(2):
        curves = ganglab.run({"tests": ["rta/dm", "ours"], "source": source, "custom": custom}, tmp_path / "own")
    assert curves.filter(test="rta/dm")["schedulable"].equals(generated["schedulable"])
    assert curves.filter(pl.col("test") != "rta/dm")["schedulable"].to_list() == [0, 20] * 2
    with pytest.raises(ganglab.InputError, match="DataFrame.csv has changed"):
        ganglab.run({"tests": ["rta/dm"], "source": {**source, "file": source["file"].head(50)}}, tmp_path / "own")


def test_a_report_has_its_figures(tmp_path):
    ganglab.run({"sets": 20, "tests": ["rta/dm", "idling/dm"], "timing": True, "generate": GENERATE}, tmp_path)
    assert ganglab.load(tmp_path, "times")["median"].min() > 0
    with pytest.warns(ganglab.GanglabWarning, match="leaves out rta/dm"):
        report = ganglab.report(tmp_path, without=["rta/dm"], figures=[{"name": "mine", "title": "<b>"}])
    with pytest.warns(ganglab.GanglabWarning, match="leaves out rta/dm"):
        assert ganglab.load(tmp_path, "curves")["test"].n_unique() == 1
    assert list(report.figures)[:2] == ["curves", "mine"] and "rta/dm" not in report.figures["curves"].svg
    assert report._repr_html_().count("<svg") == 5 and "<b>" not in report._repr_html_()


def test_a_schedule_and_a_witness_have_charts():
    schedule = ganglab.simulate(TASKS, "gang/file", processors=2, until=5)
    assert schedule.jobs["finish"].to_list() == [2, 5] and "<svg" in schedule._repr_html_()
    mined = ganglab.mine(ANOMALY, "gang/file", processors=2)
    assert "deadline-miss" in mined.sets["violations"][0]
    assert "misses" in mined.witnesses["gang-file-deadline-miss-1"].caption


def test_an_audit_breaks_a_lambda_and_check_takes_its_counterexample():
    found = ganglab.audit(lambda tasks, m: sum(t.width * t.wcet / t.period for t in tasks) <= m, "sporadic/dm")
    assert ganglab.check(found.counterexample, "sporadic/dm")["verdict"].to_list() == ["unschedulable"]
    assert "<svg" in found._repr_html_() and "lambda accepts" in found.summary
    sound = ganglab.audit("rta/dm", config={"sets": 5, "generate": GENERATE}, effort=0.003, tasks="..10")
    assert sound.counterexample is None and "no proof" in sound._repr_html_()


def test_a_counterexample_under_a_scheduler_of_the_tests_own_has_no_chart(tmp_path):
    ganglab.audit(lambda tasks, m: True, "sporadic/dm", out=tmp_path)
    found = ganglab.audit(
        lambda tasks, m: {"verdict": True, "allows": [False] * len(tasks)}, "own-scheduler/dm", out=tmp_path
    )
    assert found.chart is None and found.counterexample.height == 2
    assert "own-scheduler/dm" in found.summary and "<table" in found._repr_html_()
