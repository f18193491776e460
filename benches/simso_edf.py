"""Simulates the sets of a file with SimSo's global EDF, and prints the seconds: simso_edf.py FILE DURATION."""

import contextlib
import csv
import importlib
import io
import itertools
import sys
import time


def main(path: str, duration: int) -> None:
    # SimSo has no type annotations.
    configurations, core = (importlib.import_module(f"simso.{name}") for name in ("configuration", "core"))
    seconds = 0.0
    with open(path, newline="") as file:
        sets = [list(tasks) for _, tasks in itertools.groupby(csv.DictReader(file), lambda task: task["set"])]
    for tasks in sets:
        configuration = configurations.Configuration()
        configuration.duration = duration * configuration.cycles_per_ms
        for number, task in enumerate(tasks, 1):
            period, wcet = int(task["period"]), int(task["wcet"])
            configuration.add_task(name=f"T{number}", identifier=number, period=period, wcet=wcet, deadline=period)
        for number in range(1, int(tasks[0]["m"]) + 1):
            configuration.add_processor(name=f"P{number}", identifier=number)
        configuration.scheduler_info.clas = "simso.schedulers.EDF"
        model = core.Model(configuration)
        began = time.perf_counter()
        with contextlib.redirect_stdout(io.StringIO()):
            model.run_model()
        seconds += time.perf_counter() - began
    print(seconds)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
