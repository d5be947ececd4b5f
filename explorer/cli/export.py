"""`explore export SPEC --prism DIR`."""

from pathlib import Path

import click

from explorer.cli import common


@click.command(no_args_is_help=True)
@common.spec_argument
@click.option(
    "--prism", "folder", required=True, metavar="DIR", type=click.Path(path_type=Path), help="The folder to write to."
)
@common.set_option
@common.seed_option
def command(spec: Path, folder: Path, assignments: tuple[str, ...], seed: int) -> int:
    """Write the design that `explore SPEC` chooses as PRISM models.

    Each tier gets a commented model and a properties file, which state the figure that explore gives. PRISM or Storm
    can then check it.
    """
    loaded = common.load_spec(spec, assignments)
    if not loaded.tiers:
        raise loaded.refuse((), "the spec has no tiers, so there is nothing to export. Run `explore` on it.")

    from explorer.export.design import write_models
    from explorer.report.terminal.export import show_export
    from explorer.search.run import solve
    from explorer.search.settings import Settings

    with common.progress_bar() as progress:
        result = solve(loaded, Settings(seed=seed, progress=progress))
    design = result.best or result.closest
    show_export(result, folder, write_models(loaded, design, folder) if design else {})
    common.warn(result.warnings)
    return 0 if result.best else 1
