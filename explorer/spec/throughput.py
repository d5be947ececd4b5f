"""What a tier's nodes carry: so much each, a measured table, or the universal scalability law."""

from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from explorer.spec import units, values
from explorer.spec.values import NUMBER, SHARE, Load, Section, Share


class Law(Section):
    """n nodes carry per_node · n / (1 + contention · (n - 1) + coherency · n · (n - 1))."""

    example = "{per_node: 300, contention: 0.005, coherency: 0.00002}"
    per_node: Load
    contention: Share = 0.0
    coherency: Share = 0.0


def read_throughput(value: object, info: ValidationInfo) -> float | dict[int, float] | Law:
    per_node = values.uncertain(values.positive(units.number))
    if not isinstance(value, dict) or {"low", "high"} & set(value):
        return per_node(value)
    if not any(key[:1].isdigit() for key in value):
        return Law.model_validate(value, context=info.context)
    points = values.collect(value, lambda nodes, total: (values.positive(units.count)(nodes), per_node(total)))
    if len(dict(points.values())) < len(points):
        raise ValueError("a number of nodes is repeated. Keep one total for each.")
    return dict(sorted(points.values()))


_TOTAL = values.or_uncertain(NUMBER)
Throughput = Annotated[
    float | dict[int, float] | Law,
    PlainValidator(read_throughput),
    values.schema(
        "throughput",
        _TOTAL,
        {"type": "object", "patternProperties": {r"^\d+$": _TOTAL}, "additionalProperties": False},
        values.mapping_of({"per_node": _TOTAL, "contention": SHARE, "coherency": SHARE}, "per_node"),
    ),
]
