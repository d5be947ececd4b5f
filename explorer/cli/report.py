"""`explore report`, and the files behind `--report` and `--plot`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from explorer.cli import common
from explorer.errors import printable

if TYPE_CHECKING:
    from explorer.result.result import Result

DIRECTORY = "reports"


def write_reports(result: "Result", directory: Path | None, plot: Path | None, source: Path | None = None) -> None:
    """Write what was asked for, and say so on standard error. `source` is the file that the result came from."""
    from explorer.report import writing

    if plot:
        writing.check_plot_name(plot)
    if directory:
        page, *others = writing.write_report(result, directory, source)
        click.echo(printable(f"Wrote {page}, with {', '.join(path.name for path in others)}."), err=True)
    if plot and writing.write_plot(result, plot):
        click.echo(printable(f"Wrote {plot}."), err=True)
    elif plot:
        common.warn([f"{plot} was not written: the result has no front to draw."])


@click.command(no_args_is_help=True)
@click.argument("saved", metavar="RESULT.json", type=click.Path(path_type=Path, readable=False))
@common.report_option()
@common.plot_option
def command(saved: Path, report: Path | None, plot: Path | None) -> None:
    """Draw the HTML report again from a result saved by --json or --report.

    With --plot alone, only the chart is written.
    """
    from explorer.result.loading import load_result

    write_reports(load_result(saved), report or (None if plot else Path(DIRECTORY)), plot, saved)
