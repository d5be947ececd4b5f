"""`explore incidents FILE`."""

import sys
from pathlib import Path
from typing import Any

import click

from explorer.cli import common
from explorer.measure.filters import conditions
from explorer.measure.incidents.reading import Query, history_of, read_log
from explorer.result.incidents import Incidents
from explorer.result.serialise import to_json


@click.command(no_args_is_help=True)
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--nodes", type=click.IntRange(1, 10**9), metavar="N", help="All that were watched, failed or not.")
@click.option("--from", "start", metavar="TIME", help="The start of the window. Default: the first time in the log.")
@click.option("--to", "end", metavar="TIME", help="Its end; a bare date means 00:00. Default: the last time.")
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Only such rows, as in impact=major,critical.")
@click.option("--unless", multiple=True, metavar="COLUMN=VALUE", help="Leave such rows out.")
@click.option("--per", metavar="COLUMN", help="The column that names the node or service, or none.")
@click.option("--with-maintenance", is_flag=True, help="Count planned maintenance as outages.")
@click.option("--timezone", metavar="ZONE", help="For times that name none, such as Europe/Berlin. Default UTC.")
@click.option("--day-first/--month-first", default=None, help="How to read a date such as 01/02/2024.")
@click.option("--unit", metavar="UNIT", help="What bare numbers count: d, h, min, s or ms.")
@common.json_option
def command(file: Path, where: tuple[str, ...], unless: tuple[str, ...], as_json: bool, **how: Any) -> None:
    """Read MTBF (mean up time) and MTTR from FILE, and print the lines for a spec.

    FILE is CSV or JSON with a start and an end or duration for each incident, Statuspage's incidents.json, or a list
    of the times that each node went down and came back.
    """
    query = Query(where=conditions(where, unless), **how)
    result = Incidents.of(str(file), history_of(read_log(file), query))
    if as_json:
        sys.stdout.write(to_json(result))
    else:
        from explorer.report.terminal.incidents import show_incidents

        show_incidents(result, query)
    common.warn(result.warnings)
