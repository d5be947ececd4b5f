"""Markdown for the computed pages."""

from collections.abc import Iterable, Sequence

NOTICE = "<!-- Written by `make docs`. Edit docs/generate/, not this file. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines)
