"""Opens every kind of table that ganglab writes, in whichever polars and pandas are installed: readers.py FOLDER."""

import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pandas  # type: ignore[import-untyped]
import polars

# The first rows of every table have only whole numbers in the columns of floats, and readers guess a type from those.
CONFIG = """
sets = 3
tests = ["idling/dm", "gang/dm", "rta/dm"]
[generate]
processors = 4
tasks = 5
bcet_ratio = [0, 0.5]
load = { from = 0.01, to = 0.5, step = 0.01 }
[response]
tests = ["idling/dm"]
"""
SETS = 3 * 2 * 50


def main(folder: Path) -> None:
    folder.mkdir()
    (folder / "c.toml").write_text(CONFIG)
    for command in ("run c.toml --out out", "export out --out sets.parquet", "export out --out sets.csv"):
        subprocess.run(["ganglab", *command.split()], cwd=folder, check=True, capture_output=True)
    tables = [
        polars.read_parquet(folder / "out" / "sets" / "*.parquet"),
        polars.read_parquet(folder / "sets.parquet"),
        polars.read_csv(folder / "sets.csv"),
        pandas.read_parquet(folder / "out" / "sets"),
        pandas.read_parquet(folder / "sets.parquet"),
        pandas.read_csv(folder / "sets.csv"),
    ]
    curves = polars.read_csv(folder / "out" / "curves.csv")
    accepted = curves.filter(polars.col("test") == "gang/dm")["schedulable"].sum()
    for table in tables:
        assert len(table) == SETS and table["bcet_ratio"].sum() == SETS / 4
        assert (table["gang/dm"] == "schedulable").sum() == accepted > 0
    for path in (folder / "out").glob("*.csv"):
        written = polars.read_csv(path)
        assert written.is_empty() or written["bcet_ratio"].dtype == polars.Float64, path
    print("The tables open in", ", ".join(f"{name} {version(name)}" for name in ("polars", "pandas", "pyarrow")))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
