"""Statuspage's incidents.json. The page is one service; an incident starts at `started_at`, not when it was posted."""

from explorer.measure.incidents import intervals
from explorer.measure.incidents.format import Format

FORMAT = Format(
    "Statuspage incidents",
    lambda columns: "incidentupdates" in columns and intervals.FORMAT.fits(columns),
    intervals.incidents,
    per_node=False,
)
