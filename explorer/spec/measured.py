"""What the values that are read from files have in common.

A validator that is handed a mapping such as `{loadtest: runs/*.txt}` does three things:

    path = path_of(context, value["loadtest"])                       # relative to the spec
    runs = once(context, ("loadtest", path), lambda: read(path))     # read once, however many keys name it
    record(info, value, "1200", [value["loadtest"]], "the highest of 5 runs with p99 within 100 ms")

`record` takes the very mapping that the validator was given: a validator is not told where in the spec it is, so
`name_sources` finds the key afterwards by looking for that object. A reader's `InputError` may pass through the
validator; it is reported at the spec's key, followed by the file and line. Warnings go to `context.notes`.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, cast

from pydantic import ValidationInfo

from explorer.errors import InputError, quoted
from explorer.spec.values import Context, Measured, context_of

T = TypeVar("T")


def path_of(context: Context, name: object) -> Path:
    """The file that a spec names."""
    if not isinstance(name, str) or not name:
        raise ValueError(f"{quoted(name)} does not belong here. Write a file's path, relative to the spec.")
    path = context.folder / name
    return context.folder / name.replace("\\", "/") if "\\" in name else path


def once(context: Context, key: Hashable, read: Callable[[], T]) -> T:
    """`read()`, or what it gave or raised the first time. What it gives must pickle, as the spec does."""
    if key not in context.readings:
        try:
            context.readings[key] = read()
        except InputError as error:
            context.readings[key] = InputError(*error.problems)
    if isinstance(found := context.readings[key], InputError):
        raise InputError(*found.problems)
    return cast(T, found)


def record(info: ValidationInfo, mapping: object, value: str, files: Sequence[str], method: str) -> None:
    """Note that `mapping` gave `value`, written as a spec would, from `files`, named as the spec names them."""
    context_of(info).recorded.append((mapping, info.field_name, Measured("", value, list(files), method)))


def name_sources(context: Context, data: object) -> None:
    """Fill `context.sources` with what was recorded, each with its key, in the order of the spec."""
    waiting: dict[int, dict[str | None, Measured]] = {}
    for mapping, field, source in context.recorded:
        waiting.setdefault(id(mapping), {})[field] = source
    for key, mapping in _mappings(data, "") if waiting else ():
        if by_field := waiting.get(id(mapping)):
            # An alias can put one mapping under two keys that read it differently, as mtbf and mttr do.
            source = by_field.get(key.rpartition(".")[2]) or next(iter(by_field.values()))
            context.sources.append(source._replace(key=key[1:]))
    context.recorded.clear()
    context.notes[:] = dict.fromkeys(context.notes)


def _mappings(value: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        yield key, value
        for name, item in value.items():
            yield from _mappings(item, f"{key}.{name}")
    elif isinstance(value, list):
        for place, item in enumerate(value):
            yield from _mappings(item, f"{key}[{place}]")
