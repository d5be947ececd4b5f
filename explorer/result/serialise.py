"""Results as JSON text."""

import json
from dataclasses import is_dataclass
from typing import Any

from explorer.result.design import Design

_encode = json.JSONEncoder(allow_nan=False, default=vars).encode


def to_json(result: Any) -> str:
    """A dataclass as JSON, with a line for each field and for each item of a list."""
    tiers: dict[tuple[str, int], str] = {}  # a long front repeats the same few tier designs

    def item(value: object) -> str:
        if not isinstance(value, Design):
            return _encode(value)
        keys = [(name, id(tier)) for name, tier in value.tiers.items()]
        for key in keys:
            if key not in tiers:
                tiers[key] = f"{_encode(key[0])}: {_encode(value.tiers[key[0]])}"
        figures = _encode({key: figure for key, figure in vars(value).items() if key != "tiers"})
        return f'{figures[:-1]}, "tiers": {{{", ".join(tiers[key] for key in keys)}}}}}'

    def entry(value: object) -> str:
        if isinstance(value, list) and value and is_dataclass(value[0]):
            return "[\n  " + ",\n  ".join(map(item, value)) + "\n ]"
        return item(value)

    return "{\n" + ",\n".join(f" {_encode(key)}: {entry(value)}" for key, value in vars(result).items()) + "\n}\n"
