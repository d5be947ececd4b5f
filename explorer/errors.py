"""Bad input: what is wrong, where, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `message` says what is wrong and gives the remedy."""

    message: str
    file: str = ""
    line: int | None = None
    column: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return printable(f"{place}{'  ' if place else ''}{self.key}{': ' if self.key else ''}{self.message}")


class InputError(ValueError):
    """A spec, a measurement file or an argument cannot be used. `problems` lists every fault found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in "\xa0\u200d\u3000" else c.encode("unicode_escape").decode() for c in text
    )


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = "an empty value" if value is None or value == "" else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest choice, or the choices."""
    from difflib import get_close_matches

    known = {choice.lower(): choice for choice in sorted(choices)}
    if close := get_close_matches(word.lower()[:100], known, n=1):
        return f'Did you mean "{known[close[0]]}"?'
    listed = list(known.values())
    return f"Choose from: {', '.join(listed[:14])}{', ...' if len(listed) > 14 else ''}." if listed else ""
