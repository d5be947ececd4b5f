"""A job by brute force: every design solved, and the interval picked from a grid."""

import math

import numpy as np

from explorer import load
from explorer.search.answer import every_design
from explorer.search.describe import Describer
from explorer.search.problem import Problem


def every_run(raw, size, failure_rates, speeds, storages, every):
    """Cost and time of each design that meets the requirements of `raw`, a spec with `needed: all` and no job.

    `failure_rates` are per node, by type and hardening. `storages` are (takes, per node, cost) in hours.
    """
    problem = Problem(load(raw))
    describer, runs, running = Describer(problem), [], {}
    for outcome in every_design(problem):
        (tier,) = describer.design(outcome).tiers.values()
        kind, n = (tier.node, tier.hardening), tier.active
        for storage in storages:
            if (kind, n, storage) not in running:
                work, rate = size / speeds[kind](n), n * failure_rates[kind]
                w = np.minimum(np.geomspace(*every, 4000), work)
                exposure = np.minimum(rate * (w + storage[0] + n * storage[1]), 500)
                running[kind, n, storage] = float((work / w * np.expm1(exposure) / rate).min())
            cost = outcome.cost + storage[2]
            if outcome._replace(cost=cost).meets(problem.goal):
                runs.append((cost, running[kind, n, storage] / (1 - outcome.down) if outcome.down < 1 else math.inf))
    return runs


def simulate(nodes, mtbf, mttr, pieces, piece, runs, seed=0):
    """Hours for `pieces` of work and checkpoint, each lost if a node fails first; the job waits until all are back."""
    rng, times = np.random.default_rng(seed), []
    for _ in range(runs):
        now, done = 0.0, 0
        while done < pieces:
            if (failure := rng.exponential(mtbf / nodes)) >= piece:
                now, done = now + piece, done + 1
                continue
            now, down = now + failure, 1
            while down:
                repairs, failures = down / mttr, (nodes - down) / mtbf
                now += rng.exponential(1 / (repairs + failures))
                down += 1 if rng.random() < failures / (repairs + failures) else -1
        times.append(now)
    return np.array(times)
