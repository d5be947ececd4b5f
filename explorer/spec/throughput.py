"""What a tier's nodes carry: so much each, a measured table, or the universal scalability law."""

from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from explorer.spec import units, values
from explorer.spec.measured_load import LOADTEST, is_measured, read_curve
from explorer.spec.values import NUMBER, SHARE, Section, Share


def read_total(value: object, info: ValidationInfo) -> float:
    """One throughput: a number, `{low, high}` or `{loadtest: ...}`."""
    if not is_measured(value):
        return values.uncertain(values.positive(units.number))(value)
    if not isinstance(total := read_curve(value, info), float):
        raise ValueError("one number belongs here, and these runs state cluster sizes. Name runs that do not.")
    return total


_TOTAL = {"anyOf": [values.or_uncertain(NUMBER), LOADTEST]}
Total = Annotated[float, PlainValidator(read_total), values.schema("number", _TOTAL)]


class Law(Section):
    """n nodes carry per_node · n / (1 + contention · (n - 1) + coherency · n · (n - 1))."""

    example = "{per_node: 300, contention: 0.005, coherency: 0.00002}"
    per_node: Total
    contention: Share = 0.0
    coherency: Share = 0.0


def read_throughput(value: object, info: ValidationInfo) -> float | dict[int, float] | Law:
    if is_measured(value):
        if isinstance(curve := read_curve(value, info), float | dict):
            return curve
        return Law.model_construct(per_node=curve.per_node, contention=curve.contention, coherency=curve.coherency)
    if not isinstance(value, dict) or {"low", "high"} & set(value):
        return read_total(value, info)
    if not any(key[:1].isdigit() for key in value):
        return Law.model_validate(value, context=info.context)
    points = values.collect(value, lambda nodes, total: (values.positive(units.count)(nodes), read_total(total, info)))
    if len(dict(points.values())) < len(points):
        raise ValueError("a number of nodes is repeated. Keep one total for each.")
    return dict(sorted(points.values()))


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
