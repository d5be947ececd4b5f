"""`explore schema`."""

import json

import click


@click.command()
def command() -> None:
    """Print the spec's JSON Schema.

    \b
    For completion and checks in an editor, save it and name it in the spec:
      explore schema > spec.schema.json
      # yaml-language-server: $schema=spec.schema.json
    """
    from explorer.spec.schema import json_schema

    click.echo(json.dumps(json_schema(), indent=2))
