"""Average rewards of wide chains kept by visits, by eliminating one block of states at a time.

Until a visit ends, the nodes away, the crew's phase and the monitor only move on. So each of their combinations is a
block that is solved by itself, and a level of six blocks takes a thirtieth of the work that `levels` would spend on it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from explorer.solvers.laplace import average_over
from explorer.solvers.levels import Chains, Numbers, stay
from explorer.solvers.tiers import Counts, Floats

CELLS_AT_ONCE = 2_000_000


def average_rewards(chains: Chains, part: Counts, horizon: float | None, checkpoint: Callable[[], None]) -> Floats:
    """As `levels.average_rewards`. `part` numbers each state's block within its level.

    A transition stays in its block, goes to a later one of this level or to the next level, or returns to the first.
    """
    order = np.lexsort((chains.likelihood, part, chains.level, chains.owner))  # unlikely states first, as in `levels`
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    by_source = np.argsort(place[chains.source], kind="stable")
    source, target, rate = place[chains.source[by_source]], place[chains.target[by_source]], chains.rate[by_source]
    firsts = np.flatnonzero(np.diff(chains.owner, prepend=-1)).tolist()
    averages = []
    for first, end in zip(firsts, [*firsts[1:], len(order)], strict=True):
        states, own = order[first:end], slice(*np.searchsorted(source, [first, end]))
        moves = source[own] - first, target[own] - first, rate[own]
        chain = _Chain(chains.level[states], part[states], *moves, chains.rewards[states])
        if horizon:
            averages.append(
                average_over(horizon, partial(chain.discounted, place[first] - first, checkpoint), slice(1))
            )
        else:
            averages.append(chain.discounted(chain.home - 1, checkpoint, np.zeros(1))[:, 0])
    return np.concatenate(averages)


class _Chain:
    """States in the order of their blocks, and transitions in the order of their sources."""

    def __init__(
        self, level: Counts, part: Counts, source: Counts, target: Counts, rate: Floats, rewards: Floats
    ) -> None:
        self.source, self.target, self.rate = source, target, rate
        self.rewards = np.column_stack([np.ones(len(level)), rewards])
        edges = np.append(np.flatnonzero(np.diff(level, prepend=-1) | np.diff(part, prepend=-1)), len(level))
        self.edges, self.moves, self.home = edges.tolist(), np.searchsorted(source, edges).tolist(), int(edges[1])
        self.slots = 2 * int(np.bincount(level).max())
        """Only this level and the next are needed at any time, so state i can keep its values in slot i % slots."""

    def discounted(self, start: int, checkpoint: Callable[[], None], z: Numbers) -> Numbers:
        """[1, z, reward]: the means until a clock of rate z stops the chain. With z = 0, the long run."""
        step = max(1, CELLS_AT_ONCE // (self.slots * (self.home + self.rewards.shape[1])))
        return np.concatenate([self._solve(start, checkpoint, z[i : i + step]) for i in range(0, len(z), step)])[None]

    def _solve(self, start: int, checkpoint: Callable[[], None], z: Numbers) -> Numbers:
        home = self.home
        # From each state until the return: the chance of each state returned to, then time and the rewards.
        values = np.empty((len(z), self.slots, home + self.rewards.shape[1]), z.dtype)
        for block in range(len(self.edges) - 2, -1, -1):
            checkpoint()
            first, end, own = self.edges[block], self.edges[block + 1], slice(*self.moves[block : block + 2])
            source, target, rate, width = self.source[own] - first, self.target[own], self.rate[own], end - first
            onward, back = target >= end, target < first
            inside = ~onward & ~back
            within = np.empty((1, len(z), width, width), z.dtype)
            within[...] = _matrix(source[inside], target[inside] - first, rate[inside], width, width)
            carried = np.empty((len(z), width, values.shape[2]), z.dtype)
            carried[..., :home] = _matrix(source[back], target[back], rate[back], width, home)
            carried[..., home:] = self.rewards[first:end]
            # Most states leave by the same few events, and no state has two of one rank.
            rank = np.arange(onward.sum()) - np.searchsorted(source[onward], source[onward])
            for moves in (np.flatnonzero(onward)[rank == number] for number in range(rank.max(initial=-1) + 1)):
                carried[:, source[moves]] += values[:, target[moves] % self.slots] * rate[moves, None]
            if block:
                leak = np.bincount(source[~inside], rate[~inside], width) + z[None, :, None]
                values[:, np.arange(first, end) % self.slots] = (
                    stay(np.eye(width)[None, None], within, leak)[0] @ carried
                )
        within += carried[..., :home]
        leak, entry = z[None, :, None] * carried[..., home], np.eye(1, home, start)[None, None]
        if not z[0]:
            leak[0, 0, start] = 1.0  # stopping and restarting in one state leaves the long-run shares as they are
        totals = (stay(entry, within, leak)[0] @ carried[..., home:])[:, 0]
        return totals[:, 1:] / totals[:, :1]


def _matrix(row: Counts, column: Counts, rate: Floats, rows: int, columns: int) -> Floats:
    return np.bincount(row * columns + column, rate, rows * columns).astype(float, copy=False).reshape(rows, columns)
