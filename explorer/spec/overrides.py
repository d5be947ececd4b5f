"""`--set KEY=VALUE`: change any value of a document before it is checked."""

import re
from typing import Any

from explorer.errors import InputError, Problem, quoted
from explorer.spec import limits
from explorer.spec.document import Document, Path, from_data, parse

# Two ways to say one thing: setting either removes the other.
_RIVALS = {"availability": "downtime", "downtime": "availability", "active": "extra", "extra": "active"}


def split_assignment(text: str, flag: str = "--set") -> tuple[str, str]:
    """The key and the value of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        example = "requirements.availability=99.9%"
        raise InputError(Problem(f'"{quoted(text)}" is not KEY=VALUE. Write, for example, {example}.', flag))
    return key.strip(), value.strip()


def override(document: Document, key: str, value: object) -> None:
    """Set the dotted `key`. Text is read as YAML, and null removes the key."""
    words = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    if len(words) > limits.NESTING:
        raise InputError(Problem(f"the key is past the limit of {limits.NESTING} levels.", "--set", key=quoted(key)))
    try:
        parsed = parse(value, "--set") if isinstance(value, str) else from_data(value, "--set")
    except InputError as error:
        raise InputError(Problem(error.problems[0].message, "--set", key=key)) from None
    document.problems += parsed.problems
    document.data = _replaced(document, document.data, words, (), parsed.data)


def _replaced(document: Document, holder: Any, words: list[str], path: Path, value: object) -> object:
    """A copy of `holder` with the change made, so that what shares an alias with it stays as it was."""
    if not words:
        document.overridden.append(path)
        return value
    if isinstance(holder, list):
        if not re.fullmatch(r"[0-9]{1,6}", words[0]) or int(words[0]) >= len(holder):
            message = f'"{quoted(words[0])}" is not in this list. Give a position from 0 to {len(holder) - 1}.'
            raise InputError(Problem(message, "--set", key=".".join(map(str, path))))
        at = int(words[0])
        return [*holder[:at], _replaced(document, holder[at], words[1:], (*path, at), value), *holder[at + 1 :]]
    changed = dict(holder) if isinstance(holder, dict) else {}
    # A name may hold dots, as m5.large does.
    length = next((n for n in range(len(words), 1, -1) if ".".join(words[:n]) in changed), 1)
    key, rest = ".".join(words[:length]), words[length:]
    if key not in changed:
        document.overridden.append((*path, key))
    changed[key] = _replaced(document, changed.get(key), rest, (*path, key), value)
    if not rest and value is None:
        del changed[key]
    elif not rest and (path == ("requirements",) or (path[:1] == ("tiers",) and len(path) > 1)):
        changed.pop(_RIVALS.get(key, ""), None)
    return changed
