"""The universal scalability law, fitted to the throughput of clusters of several sizes."""

from collections.abc import Mapping
from dataclasses import dataclass

from explorer.wording import percent

SIZES_TO_FIT = 3
POOR_FIT = 0.1


@dataclass(frozen=True)
class Fit:
    """n nodes carry per_node · n / (1 + contention · (n - 1) + coherency · n · (n - 1))."""

    per_node: float
    contention: float
    coherency: float
    worst_error: float
    """The largest share by which the law misses a measured total."""


def fit_law(totals: Mapping[int, float]) -> Fit | None:
    """The law with the least relative error. None for fewer than three sizes, or totals that no such law follows."""
    if len(totals) < SIZES_TO_FIT:
        return None
    import numpy as np
    from scipy.optimize import nnls

    nodes, measured = np.array(list(totals), float), np.array(list(totals.values()))
    # n / total = a + b·n + c·n·(n - 1), which is linear; a, b, c >= 0 keeps the contention b / (a + b) within 0..1.
    terms = np.column_stack([np.ones_like(nodes), nodes, nodes * (nodes - 1)]) * (measured / nodes)[:, None]
    scale = terms.max(axis=0)
    weights = nnls(terms / scale, np.ones_like(nodes), maxiter=1000)[0]
    a, b, c = (np.where(weights > 1e-9, weights, 0) / scale).tolist()
    if c >= a + b:
        return None
    # Rounded as they are printed, so that pasting the law and naming the files give the same design.
    per_node, contention, coherency = (float(f"{value / (a + b):.6g}") for value in (1, b, c))
    fitted = per_node * nodes / (1 + contention * (nodes - 1) + coherency * nodes * (nodes - 1))
    return Fit(per_node, contention, coherency, float(np.abs(fitted / measured - 1).max()))


def fit_warnings(fit: Fit) -> list[str]:
    missed = (
        f"The scalability law misses a measured total by {percent(fit.worst_error, 2)}. Prefer the table of totals."
    )
    return [missed] if fit.worst_error > POOR_FIT else []
