"""Where a batch job's time goes."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class JobTime:
    """The four times add up to the design's `job_hours`."""

    work_hours: float
    checkpoint_hours: float
    lost_hours: float
    """Work and checkpoints that failures undo."""
    down_hours: float
    failures: float
    """Expected in one run."""
