"""The disaster recovery sites, compared."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RecoverySite:
    name: str
    cost: float
