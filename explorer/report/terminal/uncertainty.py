"""The terminal's section on uncertainty."""

from explorer.report.terminal.answer import Parts
from explorer.result.result import Result


def section(result: Result) -> Parts:
    yield from ()
