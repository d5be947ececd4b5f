"""`explore prices FILE`."""

import sys
from pathlib import Path

import click

from explorer.cli import common
from explorer.measure.filters import conditions
from explorer.measure.prices.choosing import no_match
from explorer.measure.prices.reading import Query, read_prices
from explorer.result.prices import Prices


@click.command(no_args_is_help=True)
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--instance", multiple=True, metavar="NAME", help="Only this instance, or a pattern such as 'm5.*'.")
@click.option("--region", metavar="NAME", help="Only this region.")
@click.option("--column", metavar="NAME", help="The column of prices. Default: on demand, with Linux.")
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Only such rows, as in Tenancy=Dedicated.")
@click.option("--unless", multiple=True, metavar="COLUMN=VALUE", help="Leave such rows out.")
@common.json_option
def command(
    file: Path,
    instance: tuple[str, ...],
    region: str | None,
    column: str | None,
    where: tuple[str, ...],
    unless: tuple[str, ...],
    as_json: bool,
) -> None:
    """Read on-demand Linux prices from FILE, and print the lines for a spec.

    FILE is an ec2instances.info export, the AWS price list as CSV, Azure's retail prices, a SkyPilot catalogue, or
    any table with the headings instance and hourly.
    """
    query = Query(instance, region, column, conditions(where, unless))
    listed = read_prices(file, query)
    if not listed.prices:
        raise no_match(listed, query)
    if as_json:
        sys.stdout.writelines(Prices(listed, query).json_lines())
    else:
        from explorer.report.terminal.prices import show_prices

        show_prices(Prices(listed, query))
    common.warn(listed.warnings)
