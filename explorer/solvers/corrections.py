"""What the tier chain leaves out: a leader's replacement, corrupt state, and the loss of zones."""

import numpy as np

from explorer.solvers.tiers import Counts, Flags, Floats


def with_leader(down: Floats, election_odds: Floats) -> Floats:
    """Unavailability of a tier that is also down for `election_odds` hours per hour that its leader serves."""
    return (down + election_odds) / (1 + election_odds)


def corrupt_share(corrupt_odds: float, crash_odds: float, retry_odds: float) -> float:
    """Share of time that a node is corrupt. Each odds is a fault rate times its recovery time."""
    return corrupt_odds / (1 + corrupt_odds + crash_odds + retry_odds)


def zone_outages(outage_odds: list[float]) -> tuple[Flags, Floats]:
    """Every set of independent zones that can be out, as [set, zone], and its probability. The empty set is first."""
    odds = np.array(outage_odds)
    out = (np.arange(2 ** len(odds))[:, None] >> np.arange(len(odds))) % 2 == 1
    return out, (np.where(out, odds, 1) / (1 + odds)).prod(axis=1)


def survivors(nodes: Counts, zones: Counts, out: Flags) -> Counts:
    """[tier, set]: how many of `nodes`, dealt in turn to the first `zones` zones, are in none that is out."""
    place = np.arange(out.shape[1])
    dealt = (nodes[:, None] + zones[:, None] - 1 - place) // zones[:, None] * (place < zones[:, None])
    return dealt @ (~out).T.astype(np.int64)
