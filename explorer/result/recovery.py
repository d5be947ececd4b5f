"""The disaster recovery sites, compared."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The chance that something is finished by each time."""

    hours: list[float]
    chances: list[float]
    allowed_hours: float
    """The RTO; for backups, the RPO less the site's backup period."""


@dataclass(frozen=True, kw_only=True)
class RecoverySite:
    """One site's best plan. A figure about an objective that the spec does not set is None."""

    name: str
    cost: float
    """Of the site and its backups."""
    backup_every_hours: float | None
    p_rto: float | None
    p_rpo: float | None
    rto_hours: float | None
    """The shortest RTO that it meets with the required probability; None if that is out of reach."""
    rpo_hours: float | None
    """Likewise the shortest RPO, at its backup period."""
    meets: bool
    reason: str | None
    """Why it lost; None for the site chosen."""
    recovered: Curve | None
    """All images running, by the time since the disaster."""
    backed_up: Curve | None
    """All backups stored, by the time since their round began."""
