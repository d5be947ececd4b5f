"""What downtime and each limited resource are worth, from the linear program in which tiers may mix their designs.

Any prices from 0 up give a true lower bound on cost, so the solver's tolerances can make a bound weak but never wrong.
"""

from typing import NamedTuple

import numpy as np

from explorer.search.combine import Bounds, minus_log_up
from explorer.search.dominance import Points
from explorer.solvers.tiers import Floats

LOOSER = 1 + 1e-6  # than the truth, so that rounding cannot make a program infeasible


class Prices(NamedTuple):
    down: float
    """Of one unit of x = -log(1 - U), which adds up over tiers."""
    side: Floats
    """Of one unit of each side column after the fees."""
    fee_shares: Floats
    """[tier, fee]: what a tier pays if it uses the fee. The shares add up to no more than the fee."""


def shadow_prices(tiers: list[Points], bounds: Bounds, most_x: float) -> Prices | None:
    """For the cheapest mixture with x at most `most_x`; None if there is none within the limits."""
    import highspy

    count, fees = len(tiers), len(bounds.fees)
    owner = np.repeat(np.arange(count), [len(points) for points in tiers])
    cost = np.concatenate([points.cost - points.cost.min() for points in tiers])
    side = np.concatenate([points.side for points in tiers])
    uses = np.column_stack([minus_log_up(np.concatenate([points.total for points in tiers])), side[:, fees:]])
    most = np.array([most_x, *bounds.side[fees:]])
    scale, unit = 1 / np.maximum(most, 1e-300), max(float(np.median(cost)), bounds.fees.max(initial=0)) or 1.0
    # Rows: each tier's one design, each tier's use of each fee, then x and the limits. Columns: designs, then fees.
    fee_rows, limit_rows = (
        count + np.arange(count * fees).reshape(count, fees),
        count * (1 + fees) + np.arange(len(most)),
    )
    index = np.column_stack([owner, fee_rows[owner], np.tile(limit_rows, (len(owner), 1))])
    value = np.column_stack([np.ones(len(owner)), side[:, :fees], np.minimum(uses * scale, 1e6)])

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(owner) + fees, limit_rows[-1] + 1
    lp.col_cost_ = np.concatenate([cost, bounds.fees]) / unit
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.full(lp.num_col_, np.inf)
    lp.row_lower_ = np.concatenate([np.ones(count), np.full(lp.num_row_ - count, -np.inf)])
    lp.row_upper_ = np.concatenate([np.ones(count), np.zeros(count * fees), np.full(len(most), LOOSER)])
    lp.a_matrix_.start_ = np.concatenate(
        [np.arange(len(owner)) * index.shape[1], index.size + np.arange(fees + 1) * count]
    )
    lp.a_matrix_.index_ = np.concatenate([index.ravel(), fee_rows.T.ravel()])
    lp.a_matrix_.value_ = np.concatenate([value.ravel(), np.full(count * fees, -1.0)])
    solver = highspy.Highs()
    for option, setting in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
        solver.setOptionValue(option, setting)
    solver.passModel(lp)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    worth = np.maximum(-np.array(solver.getSolution().row_dual), 0) * unit if solved else np.zeros(lp.num_row_)
    shares, limits = worth[fee_rows], worth[limit_rows] * scale * (most > 0)
    shares *= np.minimum(bounds.fees / np.maximum(shares.sum(axis=0), 1e-300), 1)
    return Prices(float(limits[0]), limits[1:], shares)
