"""Tables on their way to the command and back, with no row or label changed."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from ._command import InputError

Rows = pl.DataFrame | Iterable[Mapping[str, Any]]

# Floats hold every whole number up to this.
EXACT_FLOATS = 2**53
# The command puts an apostrophe before a cell that a spreadsheet would take for a formula.
GUARDED = r"^'('*(?:[=@\t\r]|[+-][0-9.]*[^0-9.]))"


class Table:
    """The rows that a user has passed. `csv` has them for the command, which must read it verbatim."""

    def __init__(self, rows: Rows) -> None:
        # The columns as they were given, by title. Each is a Series or a list.
        self.columns: Mapping[Any, Any]
        try:
            self._write(rows)
        except csv.Error as error:
            raise InputError("a cell has the character NUL, which needs Python 3.11 or a polars DataFrame") from error

    def _write(self, rows: Rows) -> None:
        rows = rows.collect() if isinstance(rows, pl.LazyFrame) else rows
        if isinstance(rows, pl.DataFrame):
            self.columns = {column.name: column for column in rows}
            self.csv = pl.DataFrame([_as_written(column) for column in rows]).write_csv(quote_style="always").encode()
        elif hasattr(rows, "to_csv") and hasattr(rows, "columns"):  # pandas
            frame = _with_its_index(rows)
            self.columns = dict(frame.items())
            whole = frame.apply(lambda column: column.convert_dtypes() if column.dtype == "float64" else column)
            self.csv = str(whole.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\n")).encode()
        else:
            self.columns = _columns_of(rows)
            text = io.StringIO()
            writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
            writer.writerow(self.columns)
            writer.writerows(map(_cell, row) for row in zip(*self.columns.values(), strict=True))
            self.csv = text.getvalue().encode()

    def labels(self, ids: pl.Series) -> pl.Series:
        """The values, in their own type, that the command has called by these ids of sets."""
        wanted = set(ids)
        for position, (title, column) in enumerate(self.columns.items()):
            if "set" not in str(title).lower().replace("offset", ""):
                continue
            texts = pl.read_csv(self.csv, columns=[position], infer_schema_length=0).to_series()
            rows = {text: row for row, text in enumerate(texts) if text}
            if rows.keys() == wanted:
                return _as_series(column).gather([rows[text] for text in ids]).alias(ids.name)
        return as_numbers(ids)


def _as_written(column: pl.Series) -> pl.Series:
    """A column of floats has NaN for no value, and may be one of whole numbers."""
    if column.dtype.is_nested() or column.dtype in (pl.Duration, pl.Object, pl.Binary):
        raise InputError(f"the column `{column.name}` has the type {column.dtype}, and must hold numbers or text")
    if not column.dtype.is_float():
        return column
    column = column.fill_nan(None)
    is_whole = ((column == column.floor()) & (column.abs() <= EXACT_FLOATS)).all()
    return column.cast(pl.Int64) if is_whole else column


def _cell(value: object) -> object:
    if isinstance(value, float) and value != value:
        return None
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= EXACT_FLOATS else value


def _as_series(column: Any) -> pl.Series:
    if isinstance(column, pl.Series):
        return column
    if hasattr(column, "to_numpy") and column.to_numpy().dtype.kind in "iufbM":
        return pl.Series(column.to_numpy())
    return pl.Series(list(column), strict=False)


def _columns_of(rows: Iterable[Any]) -> dict[Any, list[Any]]:
    named = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if not all(isinstance(row, Mapping) for row in named):
        raise InputError("each task must be a dict or a named tuple, such as {'width': 1, 'wcet': 2, 'period': 5}")
    titles = {title: None for row in named for title in row}
    return {title: [row.get(title) for row in named] for title in titles}


def _with_its_index(frame: Any) -> Any:
    """A named index of pandas, such as `set`, is a column like any other."""
    if frame.columns.nlevels > 1:
        raise InputError("the DataFrame has several levels of column names; give each column one name")
    index = frame.index
    named = [name for name in index.names if name is not None and name not in frame.columns]
    whole = frame.reset_index(named) if named else frame
    sets = whole["set"].tolist() if "set" in whole.columns else [0] * len(whole)
    for level, name in enumerate(index.names):
        groups = index.get_level_values(level)
        # The last level usually just tells the rows apart.
        is_of_rows = level == index.nlevels - 1 and (level == 0 or named or groups.dtype.kind == "i")
        is_lost = name == "set" or (name is None and not is_of_rows)
        if is_lost and len(set(zip(sets, groups.tolist(), strict=True))) > len(set(sets)):
            raise InputError(
                "the index of the DataFrame has groups of rows that would become one set. If each is a set, name "
                'that level `set`, as in pandas.concat(frames, names=["set"]), and have no column of that name. If '
                "not, drop the index with reset_index(drop=True)"
            )
    return whole


def as_numbers(texts: pl.Series) -> pl.Series:
    """Labels as numbers, unless that would change one, as it would `007` or `1.10`."""
    for kind in (pl.Int64, pl.Float64):
        numbers = texts.cast(kind, strict=False)
        if numbers.null_count() == 0 and (numbers.cast(pl.String) == texts).all():
            return numbers
    return texts


def read_csv(source: bytes | Path, *text: str) -> pl.DataFrame:
    """A table of the command's. The columns named in `text` are text, whatever they look like."""
    frame = pl.read_csv(source, infer_schema_length=None, schema_overrides=dict.fromkeys(text, pl.String))
    return frame.with_columns(pl.col(pl.String).str.replace(GUARDED, "${1}"))


def read_json_lines(lines: bytes) -> pl.DataFrame:
    """A whole number that 64 bits cannot hold becomes text, so that it keeps its digits."""

    def whole(digits: str) -> int | str:
        return int(digits) if int(digits) < 2**63 else digits

    objects = [json.loads(line, parse_int=whole) for line in lines.splitlines()]
    return pl.read_json(io.BytesIO(json.dumps(objects).encode()), infer_schema_length=None)
