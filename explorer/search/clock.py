"""Progress out, and the time limit in."""

import math
import time
from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Told what is being done and what share of that is finished."""


class OutOfTimeError(Exception):
    """The time limit has passed. Like Ctrl-C, it ends a search with the best design so far."""


class Clock:
    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        self.deadline = math.inf if seconds is None else time.monotonic() + seconds
        self.progress = progress
        self._step = ("Searching", 0.0)

    def left(self) -> float:
        """Seconds until the limit."""
        return self.deadline - time.monotonic()

    def step(self, doing: str, done: float) -> None:
        self._step = (doing, done)
        self.check()

    def check(self) -> None:
        """Call wherever work can stop without harm."""
        if self.progress:
            self.progress(*self._step)
        if self.left() < 0:
            raise OutOfTimeError
