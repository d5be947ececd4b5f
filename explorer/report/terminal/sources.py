"""The numbers of the spec that were read from files."""

from collections.abc import Iterator

from rich.console import RenderableType

from explorer.report.terminal.parts import heading, indented, text
from explorer.result.result import Result

FILES_SHOWN = 3


def section(result: Result) -> Iterator[RenderableType]:
    if result.sources:
        yield heading("Read from files")
    for source in result.sources:
        more = len(source.files) - FILES_SHOWN
        files = ", ".join(source.files[:FILES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
        yield indented(f"{source.key}: {source.value}, from {files}")
        yield indented(text(source.method, "dim"), 4)
