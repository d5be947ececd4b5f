import math
import random

import pytest

from explorer.search.clock import Clock
from explorer.search.uncertain.whatif_recovery import _met
from explorer.search.workers import Workers
from explorer.solvers.phase_type import Transfer


@pytest.mark.parametrize("least", [0.3, 0.8])
def test_draws_settled_by_others_agree_with_the_formula(least):
    # One steady transfer after an exponential detection: done in time with the chance 1 - exp(-(2 - mean) / detect).
    rng = random.Random(1)
    draws = [(rng.uniform(0.2, 1.9), rng.uniform(0.1, 2)) for _ in range(150)]
    questions = [(Transfer(mean, 0.0, 1.0), 1, 1, 0.0, detect, 2.0) for mean, detect in draws]
    with Workers(None) as workers:
        met = _met(questions, least, Clock(), workers)
    assert met.tolist() == [-math.expm1(-(2 - mean) / detect) >= least for mean, detect in draws]
    assert 0 < met.sum() < len(met)
