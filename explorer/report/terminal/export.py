"""The models that an export wrote, each with the figure to check."""

from pathlib import Path

from rich.text import Text

from explorer import wording
from explorer.report.terminal.parts import heading, show, table, text
from explorer.result.result import Result


def show_export(result: Result, folder: Path, figures: dict[str, float]) -> None:
    if not figures:
        show([text("No design meets the requirements, so nothing was written. Run `explore` to see why.", "bold red")])
        return
    title = (
        text("The chosen design, as PRISM models", "bold")
        if result.best
        else text("No design meets the requirements; this is the closest, as PRISM models", "bold red")
    )
    rows = [(file, f"{down:.6e}", wording.downtime(down)) for file, down in figures.items()]
    show(
        [
            title,
            Text(),
            table(["model", ">unavailability", ">down a year"], rows),
            heading(f"{folder / 'README.md'} says how to check each figure.", ""),
        ]
    )
