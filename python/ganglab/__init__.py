"""The `ganglab` command as functions that return polars DataFrames.

>>> import ganglab
>>> tasks = [{"width": 2, "wcet": 2, "period": 5}, {"width": 1, "wcet": 3, "period": 5}]
>>> ganglab.check(tasks, "gang/dm", processors=2)["verdict"].to_list()
['schedulable']

Any further keyword becomes a flag of the command: `budget_jobs=1000` is `--budget-jobs=1000`.
"""

from ._api import check, generate, load, run
from ._command import GanglabError, GanglabWarning, InputError

__all__ = ["GanglabError", "GanglabWarning", "InputError", "check", "generate", "load", "run"]
