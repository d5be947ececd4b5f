"""A job's designs in the user's terms."""

from dataclasses import replace

from explorer.result.design import Checkpoint, Design
from explorer.result.explanation import Breakdown, Check
from explorer.result.job import JobTime
from explorer.search.breakdown import breakdown
from explorer.search.describe import Describer, tidy
from explorer.search.jobs.search import JobOutcome, JobSearch
from explorer.search.problem import TOLERANCE
from explorer.spec.model import Storage


class JobDescriber:
    def __init__(self, search: JobSearch) -> None:
        self.search, self.problem, self._plain = search, search.problem, Describer(search.problem)

    def design(self, outcome: JobOutcome) -> Design:
        design, (place, storage) = self._plain.design(outcome.design), self._storage(outcome)
        checkpoint = None if place is None else Checkpoint(storage=place, every_hours=self._run(outcome)[3])
        tiers = {
            name: replace(tier, cost=tidy(tier.cost + storage.cost), checkpoint=checkpoint)
            for name, tier in design.tiers.items()
        }
        return replace(design, tiers=tiers, job_hours=outcome.hours)

    def checks(self, outcome: JobOutcome) -> list[Check]:
        job = self.problem.spec.requirements.job
        assert job
        met = outcome.hours <= job.deadline * TOLERANCE
        own = Check(requirement="job", unit="hours", at_most=True, wanted=job.deadline, reached=outcome.hours, met=met)
        return [own, *self._plain.checks(outcome.design)]

    def breakdown(self, outcome: JobOutcome) -> Breakdown:
        parts, price = breakdown(self._plain, outcome.design), self._storage(outcome)[1].cost
        tiers = {
            name: replace(tier, expenses={**tier.expenses, "storage": price} if price else tier.expenses)
            for name, tier in parts.tiers.items()
        }
        return replace(parts, tiers=tiers)

    def time(self, outcome: JobOutcome) -> JobTime:
        work, rate, write, interval, running = self._run(outcome)
        writing = work / interval * write
        return JobTime(
            work_hours=work,
            checkpoint_hours=writing,
            lost_hours=max(running - work - writing, 0.0) if rate else 0.0,
            down_hours=outcome.hours * outcome.design.down,
            failures=rate * running,
        )

    def _storage(self, outcome: JobOutcome) -> tuple[str | None, Storage]:
        space = self.search.space
        return space.storages[space.offer[outcome.design.choice[0].variant]][outcome.storage]

    def _run(self, outcome: JobOutcome) -> list[float]:
        variant, active, _ = outcome.design.choice[0]
        return self.search.space.run(variant, active, outcome.storage)
