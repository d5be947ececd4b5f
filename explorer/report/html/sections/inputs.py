"""The spec as it was solved, and the file that each measured number came from."""

import json
from typing import Any

import yaml

from explorer.errors import printable
from explorer.report import words
from explorer.report.html.parts import Cell, table
from explorer.report.html.shell import Section, render
from explorer.result.result import Result

ORDER = 90
MOST_VALUES = 8000
MOST_CHARACTERS = 80_000
DEEPEST = 40
ONE_LINE = 100
MOST_SOURCES = 200
_STYLE = "@media screen { #inputs pre { max-height: 340px; overflow: auto; white-space: pre; } }\n"


class _AsWritten(yaml.SafeDumper):
    """YAML as people write a spec: what is short goes on one line, and numbers, kept as text, get no quotes."""

    yaml_implicit_resolvers = {  # noqa: RUF012 - PyYAML's own way to configure a dumper
        start: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for start, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }

    def represent_data(self, data: Any) -> yaml.Node:
        outermost = not self.represented_objects
        node = super().represent_data(data)
        if isinstance(node, yaml.CollectionNode):
            node.flow_style = not outermost and len(repr(data)) <= ONE_LINE
        elif data is not None:
            node.tag = self.DEFAULT_SCALAR_TAG
        return node


def section(result: Result) -> Section | None:
    if not result.inputs and not result.sources:
        return None
    text, whole = spec_text(result.inputs)
    rows = [
        [
            Cell(words.clipped(source.key)),
            Cell(words.clipped(source.value, 200)),
            Cell(words.clipped(words.listed(source.files, 12), 400), note=words.clipped(source.method, 300)),
        ]
        for source in result.sources[:MOST_SOURCES]
    ]
    body = render(
        "sections/inputs.html",
        lines=text.splitlines() if result.inputs else [],
        whole=whole,
        sources=table(["Input", "Value", "Read from"], rows, stacked=True, folded=True) if rows else "",
        more_sources=len(result.sources) - len(rows),
    )
    return Section("inputs", "The inputs", body, link="Inputs", style=_STYLE)


def spec_text(inputs: dict[str, Any]) -> tuple[str, bool]:
    """The inputs as YAML, and whether that is all of them."""
    room = MOST_VALUES

    def pruned(value: Any, depth: int) -> Any:
        nonlocal room
        room = room - 1 if depth < DEEPEST else -1
        if isinstance(value, dict):
            return {key: pruned(item, depth + 1) for key, item in value.items() if room >= 0}
        return [pruned(item, depth + 1) for item in value if room >= 0] if isinstance(value, list | tuple) else value

    as_saved = json.loads(json.dumps(pruned(inputs, 0)))  # so that a saved result gives the same page
    text = yaml.dump(as_saved, Dumper=_AsWritten, sort_keys=False, allow_unicode=True, width=10**6)
    shown = "\n".join(map(printable, text[:MOST_CHARACTERS].splitlines()))
    return shown, room >= 0 and len(text) <= MOST_CHARACTERS
