"""Tests from the cells of a real IPython shell, whose variables lead to the whole shell."""

import subprocess
import sys

import pytest

SHELL = """
import sys
from IPython.core.interactiveshell import InteractiveShell

shell = InteractiveShell.instance()
for cell in sys.argv[1:]:
    shell.run_cell(cell).raise_error()
"""
RUN = """
import ganglab
config = {"sets": 4, "tests": [ours], "generate": {"processors": 4, "tasks": 5, "load": 0.2}}
assert ganglab.run(config, "out")["schedulable"].sum() == 4
"""


def run_cells(folder, *cells):
    run = subprocess.run([sys.executable, "-c", SHELL, *cells], cwd=folder, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stderr


@pytest.mark.parametrize(
    "cell",
    [
        "def ours(tasks, m): return getattr(tasks[0], 'wcet') > 0",
        "import operator\ndef ours(tasks, m): return bool(sorted(tasks, key=operator.attrgetter('period')))",
        "import sys\ndef ours(tasks, m): return m > 0 or sys.exit(1)",
        "nodes = [[] for _ in range(40)]\nfor node in nodes: node += nodes\ndef ours(tasks, m): return bool(nodes)",
        "import multiprocessing\ndef share(task): return task.wcet / task.period\n"
        "def ours(tasks, m):\n with multiprocessing.Pool(2) as pool: return sum(pool.map(share, tasks)) < m",
    ],
)
def test_a_test_from_a_cell_runs(cell, tmp_path):
    run_cells(tmp_path, cell, RUN)


def test_a_variable_that_shares_its_name_with_an_attribute_voids_nothing(tmp_path):
    said = run_cells(tmp_path, "def ours(tasks, m): return tasks[0].period > 0", RUN, "period = 5", RUN)
    assert " 0 to compute" in said and "has changed" not in said


def test_a_function_in_a_folder_with_a_comma_is_found(tmp_path):
    folder = tmp_path / "Doe, Jane"
    folder.mkdir()
    (folder / "mine.py").write_text("def ours(tasks, m):\n    return True\n")
    check = "verdicts = ganglab.check([{'wcet': 1, 'period': 2}], ['rta/dm', mine.ours, 'gang/dm'], 1)"
    run_cells(folder, "import ganglab, mine", check, "assert verdicts['test'][1] == 'ours'")


def test_what_a_worker_would_not_see_as_the_cell_does_is_refused_or_noticed(tmp_path):
    with pytest.raises(AssertionError, match="calls globals"):
        run_cells(tmp_path, "LIMIT = 0\ndef ours(tasks, m): return globals().get('LIMIT', 1) > 0", RUN)
    cell = "import types\nown = types.ModuleType('own')\nown.x = 1\ndef ours(tasks, m): return getattr(own, 'x') > 0"
    assert "has changed" in run_cells(tmp_path, cell, RUN, "own.x = 2", RUN)
