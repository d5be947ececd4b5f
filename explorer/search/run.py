"""One spec in, one result out."""

from explorer.result.result import Result
from explorer.search.settings import Settings
from explorer.search.tiers import explore_tiers
from explorer.spec.model import Spec


def solve(spec: Spec, settings: Settings) -> Result:
    return explore_tiers(spec, settings)
