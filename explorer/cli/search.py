"""`explore SPEC`, the main job."""

import sys
from pathlib import Path
from typing import Any

import click

from explorer import __version__
from explorer.cli import common
from explorer.cli.commands import COMMANDS
from explorer.errors import InputError, Problem, suggestion

EPILOG = "\n".join(
    [
        "\b\nOther commands (each has its own --help):",
        *(f"  explore {name:<12} {purpose}" for name, purpose in COMMANDS.items()),
        "\n\b\nExit status: 0 a design was found, 1 none meets the requirements,",
        "2 bad input or usage. --debug shows a traceback with any error.",
    ]
)


@click.command(epilog=EPILOG, no_args_is_help=True)
@common.spec_argument
@common.set_option
@common.json_option
@click.option(
    "--rank",
    type=click.Choice(["near", "all"]),
    default="near",
    help="Rank the designs near the target (default), or all of a small space.",
)
@click.version_option(__version__, message="explore %(version)s")
def command(spec: Path, assignments: tuple[str, ...], as_json: bool, **how: Any) -> int:
    """Find the cheapest design that meets SPEC's throughput, availability and integrity, with proof.

    \b
    New here? Try:
      explore init
      explore service.yaml
      explore service.yaml --set requirements.availability=99.999%
    """
    if not spec.suffix and not spec.exists() and (guess := suggestion(str(spec), COMMANDS)).startswith("Did"):
        raise InputError(Problem(f"no such file or command. {guess}", str(spec)))
    loaded = common.load_spec(spec, assignments)

    from explorer.search.run import solve
    from explorer.search.settings import Settings

    with common.progress_bar() as progress:
        result = solve(loaded, Settings(progress=progress, **how))
    if as_json:
        sys.stdout.write(result.to_json())
    else:
        from explorer.report.terminal.summary import show_result

        show_result(result)
    common.warn(result.warnings)
    return 0 if result.best else 1
