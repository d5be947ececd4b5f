"""A recovery as the Markov chain of every item's phase, solved by uniformisation. For a few streams or phases."""

import math
from collections import defaultdict

import numpy as np
from scipy import sparse, stats


def _phases(cv):
    """The rates of one attempt with mean 1, and the chance that it takes any time: equations 1 to 7 of Silva et al."""
    if cv >= 1:
        return [2 / (1 + cv**2)], 2 / (1 + cv**2)
    count = math.ceil(1 / cv**2 - 1e-9) - 1
    root = math.sqrt(max(count * (count + 1) * cv**2 - count, 0))
    return [count * (count + 1) / (count - root)] * count + [(count + 1) / (1 + root)], 1.0


def chance_late(cv, success, items, streams, settle, times):
    """A state is (items waiting, streams that are free, the busy streams' phases, items settling)."""
    rates, taken = _phases(cv)

    def attempt_ends(waiting, busy, settling):
        yield success, (max(waiting - 1, 0), int(waiting > 0), busy, settling + (settle > 0))
        yield 1 - success, (waiting, 1, busy, settling)

    def moves(waiting, free, busy, settling):
        """Chances while a stream is free, which takes no time; otherwise rates."""
        if free:
            yield taken, (waiting, free - 1, (0, *busy), settling)
            for chance, (left, again, _, now) in attempt_ends(waiting, busy, settling):
                yield (1 - taken) * chance, (left, free - 1 + again, busy, now)
            return
        yield settling and settling / settle, (waiting, 0, busy, settling - 1)
        for at, phase in enumerate(busy):
            others = busy[:at] + busy[at + 1 :]
            if phase + 1 < len(rates):
                yield rates[phase], (waiting, 0, tuple(sorted((*others, phase + 1))), settling)
            else:
                yield from ((rates[phase] * chance, to) for chance, to in attempt_ends(waiting, others, settling))

    def landings(weighted):
        """Where these lead once no stream is free."""
        landed, passing = defaultdict(float), defaultdict(float)
        while True:
            for weight, state in weighted:
                if weight > 1e-18:
                    (passing if state[1] else landed)[state] += weight
            if not passing:
                return landed
            weighted = [(weight * chance, to) for state, weight in passing.items() for chance, to in moves(*state)]
            passing.clear()

    start = landings([(1.0, (max(items - streams, 0), min(streams, items), (), 0))])
    states, entries = list(start), []
    index = {state: at for at, state in enumerate(states)}
    for at, state in enumerate(states):
        for to, rate in landings(moves(*state)).items():
            if to not in index:
                index[to] = len(states)
                states.append(to)
            entries += [(rate, index[to], at), (-rate, at, at)]
    values, rows, columns = zip(*entries, strict=True)
    flow = sparse.csr_array((values, (rows, columns)), shape=(len(states),) * 2)
    pace, unfinished = -flow.diagonal().min(), np.array([state != (0, 0, (), 0) for state in states], float)
    steps = int(pace * max(times) + 9 * math.sqrt(pace * max(times)) + 30)
    chances, late = np.array([start.get(state, 0.0) for state in states]), []
    for _ in range(steps):
        late.append(chances @ unfinished)
        chances += flow @ chances / pace
    return stats.poisson.pmf(np.arange(steps), pace * np.asarray(times)[:, None]) @ late
