"""A progress bar on stderr: only in a terminal, and only once the work has proved long."""

import shutil
import sys
import threading
import time
from typing import Self

from reportgen.cli.terminal import is_interactive
from reportgen.errors import excerpt

# These are choices: no bar for a wait too short to notice, a pace that looks alive, and room for a label in 80 columns.
SECONDS_BEFORE_SHOWING = 1.0
SECONDS_BETWEEN_FRAMES = 0.2
BAR_WIDTH = 24
_CLEAR_LINE = "\r\x1b[K"


class ProgressBar:
    """A bar that shows during a `with` block and then erases itself. Print nothing else until the block ends."""

    def __init__(self, total: int = 1, label: str = "", quiet: bool = False) -> None:
        self.total, self.done, self.label = total, 0, label
        self._finished = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)
        self._wanted = not quiet and is_interactive(sys.stderr)

    def advance(self, label: str | None = None) -> None:
        """One more step is done. `label` says what happens now."""
        self.done += 1
        self.label = self.label if label is None else label

    def __enter__(self) -> Self:
        if self._wanted:
            self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        if self._wanted:
            self._painter.join()

    def _paint(self) -> None:
        started = time.monotonic()
        if self._finished.wait(SECONDS_BEFORE_SHOWING):
            return
        while not self._finished.is_set():
            filled = BAR_WIDTH * min(self.done, self.total) // max(self.total, 1)
            bar = f"[{'#' * filled:-<{BAR_WIDTH}}] {self.done}/{self.total}"
            line = f"{bar} {time.monotonic() - started:.0f} s  {excerpt(self.label, 40)}"
            print(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr, flush=True)
            self._finished.wait(SECONDS_BETWEEN_FRAMES)
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
