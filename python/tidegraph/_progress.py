"""Shows how far long work has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Union


@dataclass(frozen=True)
class Progress:
    """Closeness is exact once done has reached total. Both are 0 before it has begun."""

    done: int = 0
    total: int = 0
    seconds_left: float | None = None


# True shows progress on standard error, False hides it, and a function is given it.
Showing = Union[bool, Callable[[Progress], None]]


class Display:
    """One line that is rewritten in a terminal or a notebook, and repeated now and then in a log. Short work shows nothing."""

    def __init__(self, showing: Showing) -> None:
        self._showing, self._began, self._due, self._width = showing, time.monotonic(), 1.0, 0

    def show(self, progress: Progress) -> None:
        elapsed = time.monotonic() - self._began
        if callable(self._showing):
            self._showing(progress)
        elif self._showing and elapsed >= self._due and sys.stderr:
            text = f"tidegraph: {progress.done / progress.total:.0%} of closeness" if progress.total else f"tidegraph: at work for {elapsed:.0f} s"
            if progress.seconds_left:
                text += f", {progress.seconds_left + 0.5:.0f} s left"
            if "ipykernel" in sys.modules or sys.stderr.isatty():
                self._rewrite(text)
            else:
                print(text, file=sys.stderr, flush=True)
                self._due = elapsed + min(elapsed, 60)

    def _rewrite(self, text: str) -> None:
        print("\r" + text.ljust(self._width), end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)

    def __enter__(self) -> Display:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._rewrite("")
