"""Where a call's warnings and progress go."""

import os
import sys
import time
import warnings
from collections.abc import Callable
from types import FrameType

from .errors import TokenraceWarning

Progress = bool | Callable[[str, float], None] | None

_PACKAGE = os.path.dirname(__file__)
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_DRAWS = 0.25


def in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _level_of_user() -> int:
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    return level


class Listener:
    """A context manager, which erases its progress bar at the end. It does not repeat what is in `heard`."""

    def __init__(self, progress: Progress = None, heard: tuple[str, ...] = ()) -> None:
        if progress is None:
            progress = in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        self._report = self._draw if progress is True else progress
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._width = 0
        self.heard = list(heard)

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *error: object) -> None:
        if self._width > 0:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)

    def warn(self, warning: bytes) -> None:
        text = warning.decode(errors="replace")
        if text not in self.heard:
            self.heard.append(text)
            warnings.warn(text, TokenraceWarning, _level_of_user())

    def progress(self, label: bytes, done: float) -> None:
        if label and callable(self._report):
            self._report(label.decode(errors="replace"), done)

    def _draw(self, label: str, done: float) -> None:
        if time.monotonic() < self._next_draw:
            return
        self._next_draw = time.monotonic() + _SECONDS_BETWEEN_DRAWS
        line = f"[{'#' * int(30 * done):<30}] {done:4.0%} {label}".ljust(self._width)
        self._width = len(line)
        print("\r" + line, end="", file=sys.stderr, flush=True)
