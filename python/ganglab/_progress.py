"""Shows the progress of the command: as one bar in a notebook's cell, or else as the command's own lines."""

import html
import re
import sys
from typing import Any

# With this variable, the command prints a line of this form twice a second.
VARIABLE = "GANGLAB_PROGRESS_LINES"
LINE = re.compile(r"progress: ((\d+) of (\d+) .*)")


def is_in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class Bar:
    """It appears with the first line, so a quick call shows none."""

    def __init__(self) -> None:
        self.handle: Any = None

    def takes(self, line: str) -> bool:
        """Shows a line of progress, and says whether it was one."""
        match = LINE.match(line)
        if match is None:
            return False
        text, done, total = match.groups()
        bar = f'<progress value="{done}" max="{total}"></progress> {html.escape(text)}'
        content = {"text/html": bar, "text/plain": text}
        if self.handle is None:
            self.handle = sys.modules["IPython"].display.display(content, raw=True, display_id=True)
        else:
            self.handle.update(content, raw=True)
        return True

    def clear(self) -> None:
        if self.handle is not None:
            self.handle.update({"text/plain": ""}, raw=True)
