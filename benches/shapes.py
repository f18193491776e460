"""How the cost of reading each shape of table grows with its rows."""

import json
import zipfile
from collections.abc import Callable
from pathlib import Path

from harness import GANGLAB, Bench, Command

Row = tuple[int, int, int]
HEADER = ("set", "wcet", "period")
FEW_ROWS = 20_000
TASKS_PER_SET = 4
SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"
DOCUMENT = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def lines(rows: list[Row], start: str, between: str, end: str) -> list[str]:
    return [start + between.join(map(str, row)) + end + "\n" for row in [HEADER, *rows]]


def markdown(bench: Bench, rows: list[Row]) -> Path:
    header, *body = lines(rows, "| ", " | ", " |")
    return bench.write("".join([header, "|---|---|---|\n", *body]), ".md")


def latex(bench: Bench, rows: list[Row]) -> Path:
    body = lines(rows, "", " & ", r" \\ \hline")
    return bench.write("".join(["\\begin{tabular}{rrr}\n", *body, "\\end{tabular}\n"]), ".tex")


def tuples(bench: Bench, rows: list[Row]) -> Path:
    return bench.write(repr([HEADER, *rows]), ".txt")


def dicts(bench: Bench, rows: list[Row]) -> Path:
    return bench.write(json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows]), ".json")


def workbook(bench: Bench, rows: list[Row]) -> Path:
    def relationship(kind: str, target: str) -> str:
        entry = f'<Relationship Id="r" Type="{DOCUMENT}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="{PACKAGE}">{entry}</Relationships>'

    header = "".join(f'<c t="inlineStr"><is><t>{name}</t></is></c>' for name in HEADER)
    body = "".join(lines(rows, "<row><c><v>", "</v></c><c><v>", "</v></c></row>")[1:])
    sheets = '<sheets><sheet name="Tasks" sheetId="1" r:id="r"/></sheets>'
    data = f"<sheetData><row>{header}</row>{body}</sheetData>"
    path = bench.path(".xlsx")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as parts:
        parts.writestr("_rels/.rels", relationship("officeDocument", "xl/workbook.xml"))
        parts.writestr("xl/workbook.xml", f'<workbook xmlns="{SPREADSHEET}" xmlns:r="{DOCUMENT}">{sheets}</workbook>')
        parts.writestr("xl/_rels/workbook.xml.rels", relationship("worksheet", "worksheets/sheet1.xml"))
        parts.writestr("xl/worksheets/sheet1.xml", f'<worksheet xmlns="{SPREADSHEET}">{data}</worksheet>')
    return path


SHAPES: dict[str, Callable[[Bench, list[Row]], Path]] = {
    "Markdown": markdown,
    "LaTeX": latex,
    "tuples": tuples,
    "JSON": dicts,
    "xlsx": workbook,
}


def growth(bench: Bench) -> None:
    many = [(row // TASKS_PER_SET, 1 + row % 7, 20) for row in range(10 * FEW_ROWS)]
    options = ["-m", "1", "--test", "idling/dm", "--format", "csv", "--threads", "1"]
    plain = bench.run([GANGLAB, "check", bench.write("".join(lines(many, "", ",", "")), ".csv"), *options])
    for name, write in SHAPES.items():
        files = {"few": write(bench, many[:FEW_ROWS]), "many": write(bench, many)}
        commands: dict[str, Command] = {size: [GANGLAB, "check", file, *options] for size, file in files.items()}
        runs = bench.race(commands)
        seconds, ratio = runs["many"].seconds, runs["many"].seconds / runs["few"].seconds
        bench.target(f"{name}: {len(many):,} rows in {seconds:.2f} s, {ratio:.1f} times a tenth of them", ratio < 13)
        bench.target(f"{name}: the same verdicts as CSV", runs["many"].output.read_text() == plain.output.read_text())
