"""A recovery played out with random numbers, item by item."""

import math

import numpy as np


def attempts(rng, mean, cv, size):
    """Equations 1 to 7 of Silva et al."""
    if not cv:
        return np.full(size, mean)
    if cv >= 1:
        return rng.exponential(mean * (1 + cv**2) / 2, size) * (rng.random(size) < 2 / (1 + cv**2))
    phases = math.ceil(1 / cv**2) - 1
    root = mean * math.sqrt(max(phases * (phases + 1) * cv**2 - phases, 0))
    run = (phases * mean - root) / (phases + 1)
    return rng.gamma(phases, run / phases, size) + rng.exponential((mean + root) / (phases + 1), size)


def simulate(mean, cv, success, items, streams, settle, detect, runs, seed=0):
    """The time that each run takes."""
    rng, run = np.random.default_rng(seed), np.arange(runs)
    free, finished = np.zeros((runs, min(streams, items))), np.zeros(runs)
    for item in range(items):
        stream = np.full(runs, item) if item < streams else free.argmin(axis=1)
        sending = run
        while len(sending):
            free[sending, stream[sending]] += attempts(rng, mean, cv, len(sending))
            sending = sending[rng.random(len(sending)) >= success]
        finished = np.maximum(finished, free[run, stream] + rng.exponential(settle, runs))
    return finished + rng.exponential(detect, runs)
