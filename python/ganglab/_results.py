"""What `report`, `simulate`, `mine` and `audit` return. A notebook shows each with its figures."""

import html
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

# The most figures that a cell shows unasked.
SHOWN = 12


def _text(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>' if text else ""


def _gallery(figures: Iterable["Figure"], attribute: str) -> str:
    listed = list(figures)
    more = _text(f"{len(listed) - SHOWN} more are in .{attribute}") if len(listed) > SHOWN else ""
    return "".join(figure._repr_html_() for figure in listed[:SHOWN]) + more


@dataclass(frozen=True)
class Figure:
    """A plot or a chart."""

    svg: str = field(repr=False)
    caption: str = ""

    @classmethod
    def of_file(cls, path: Path) -> "Figure":
        """Its caption is the first paragraph of the text file beside it."""
        note = path.with_suffix(".txt")
        caption = note.read_text(encoding="utf-8").split("\n\n")[0].strip() if note.exists() else ""
        return cls(path.read_text(encoding="utf-8"), caption)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        caption = f"<figcaption>{html.escape(self.caption)}</figcaption>" if self.caption else ""
        return f"<figure>{self.svg[self.svg.index('<svg') :]}{caption}</figure>"


@dataclass(frozen=True)
class Report:
    """`figures` has each figure by the name of its files. `summary` is what the command prints."""

    folder: Path
    summary: str = field(repr=False)
    figures: dict[str, Figure] = field(repr=False)

    def _repr_html_(self) -> str:
        return _gallery(self.figures.values(), "figures") + _text(self.summary)


@dataclass(frozen=True)
class Schedule:
    """`jobs` has a row for each job of one scenario: the WCET schedule, unless the sets give `actual` times."""

    jobs: pl.DataFrame
    chart: Figure = field(repr=False)

    def _repr_html_(self) -> str:
        return self.chart._repr_html_()


@dataclass(frozen=True)
class Mined:
    """`sets` has a row for each set. `witnesses` has the chart of each shrunk violation, by the name of its files."""

    sets: pl.DataFrame
    witnesses: dict[str, Figure] = field(repr=False)

    def _repr_html_(self) -> str:
        return self.sets._repr_html_() + _gallery(self.witnesses.values(), "witnesses")


@dataclass(frozen=True)
class Audit:
    """`counterexample` has a row for each task, as `check` takes them, and `jobs` one for each job of its run.

    Both are None, as `chart` is, if none was found. That is no proof. A scheduler of the test's own has no chart.
    """

    test: str
    covers: str
    sets_tried: int
    sets_accepted: int
    counterexample: pl.DataFrame | None
    jobs: pl.DataFrame | None = field(repr=False)
    chart: Figure | None = field(repr=False)
    summary: str = field(repr=False)

    def _repr_html_(self) -> str:
        if self.counterexample is None:
            return _text(self.summary)
        chart = Figure(self.chart.svg)._repr_html_() if self.chart else ""
        return _text(self.summary) + self.counterexample._repr_html_() + chart
