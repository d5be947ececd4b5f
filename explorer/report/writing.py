"""The report's files."""

from pathlib import Path

from explorer.errors import InputError, Problem
from explorer.files import write_text
from explorer.report.csv import write_csv
from explorer.report.html.report import main_chart, report_page
from explorer.report.spreadsheets import front_table, ranking_table
from explorer.result.result import Result


def write_report(result: Result, directory: Path, source: Path | None = None) -> list[Path]:
    """Write the page, the CSV files and the JSON, and return their paths. `source` is never overwritten."""
    page, front, ranking, saved = (directory / n for n in ("report.html", "front.csv", "ranking.csv", "result.json"))
    write_text(page, report_page(result))
    write_csv(front, *front_table(result))
    write_csv(ranking, *ranking_table(result))
    if source and saved.exists() and any(file.samefile(source) for file in (saved, directory)):
        return [page, front, ranking]
    write_text(saved, result.to_json())
    return [page, front, ranking, saved]


def check_plot_name(path: Path) -> None:
    if path.suffix.lower() != ".svg":
        raise InputError(Problem("the chart is an SVG. Give a name that ends in .svg.", str(path), key="--plot"))


def write_plot(result: Result, path: Path) -> bool:
    """Save the main chart, if the result has one."""
    if chart := main_chart(result):
        write_text(path, chart.file())
    return chart is not None
