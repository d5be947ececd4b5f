"""`explore init`."""

import shlex
from importlib import resources
from pathlib import Path

import click

from explorer.errors import printable
from explorer.files import write_text


@click.command()
@click.argument("file", type=click.Path(path_type=Path), default="service.yaml")
def command(file: Path) -> None:
    """Write a commented starter spec to FILE (default service.yaml). An existing file is never overwritten."""
    write_text(file, resources.files("explorer.spec").joinpath("starter.yaml").read_text("utf-8"), overwrite=False)
    click.echo(printable(f"Wrote {file}. Edit it, then run: explore {shlex.quote(str(file))}"))
