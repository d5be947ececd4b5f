"""How the answer depends on inputs that are not known exactly."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Effect:
    key: str


@dataclass(frozen=True, kw_only=True)
class Confidence:
    chance: float
