"""Runs the example notebook in a real kernel, and then a long run whose cell is interrupted."""

import os
import sys
import tempfile
from typing import Any

import nbformat
from jupyter_client.manager import start_new_kernel

LONG_RUN = """
import time
generate = {"processors": 4, "tasks": 5, "load": 0.2}
ganglab.run({"sets": 100_000, "tests": [lambda tasks, m: not time.sleep(0.01)], "generate": generate}, "long")
"""
# The cells of the example that show a figure or a chart.
WITH_FIGURES = 4


def main(path: str) -> None:
    notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
    kernel, client = start_new_kernel()
    shown: list[str] = []

    def note(message: dict[str, Any]) -> None:
        shown.append(message["content"].get("data", {}).get("text/html", ""))
        is_under_way = "<progress" in shown[-1] and 'max="100000"' in shown[-1] and 'value="0"' not in shown[-1]
        if is_under_way and not any('max="100000"' in text and 'value="0"' not in text for text in shown[:-1]):
            kernel.interrupt_kernel()

    def run(source: str) -> dict[str, Any]:
        reply: dict[str, Any] = client.execute_interactive(source, output_hook=note, timeout=300, stop_on_error=False)
        return dict(reply["content"])

    try:
        for cell in notebook.cells:
            if cell.cell_type == "code" and (reply := run(cell.source))["status"] != "ok":
                sys.exit("\n".join(reply["traceback"]))
        assert sum("<svg" in text for text in shown) == WITH_FIGURES
        assert run(LONG_RUN).get("ename") == "KeyboardInterrupt"
        assert run("assert 0 < len(ganglab.load('long')) < 100_000")["status"] == "ok"
    finally:
        kernel.shutdown_kernel()
    print("The notebook shows its figures and its progress, and an interrupt keeps the work")


example = os.path.abspath(sys.argv[1])
with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    main(example)
    os.chdir(os.sep)
