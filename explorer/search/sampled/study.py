"""One Optuna study in a database, which several processes add to and any later run resumes."""

import hashlib
import json
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, IntDistribution
from optuna.trial import TrialState

from explorer import __version__
from explorer.errors import InputError
from explorer.errors import Problem as Fault
from explorer.search.problem import Outcome, Problem
from explorer.space.service import Choice
from explorer.space.tier import TierChoice

EXAMPLE = "such as sqlite:///study.db or postgresql://user:password@host/database"
ATTEMPTS = 5


def study_name(problem: Problem) -> str:
    """Follows from all that gives a trial its meaning, including the numbers read from other files."""
    spec = problem.spec
    content = [__version__, _plain(spec), [[variant[1:] for variant in tier.variants] for tier in problem.space.tiers]]
    return "explore-" + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return _plain(vars(value)) if hasattr(value, "__dict__") else value


class SharedStudy:
    """A trial's parameters are its design, and its attribute `tiers` has the exact figures, so none is solved twice."""

    def __init__(self, problem: Problem, url: str) -> None:
        self.problem, self.url = problem, url
        self.space: dict[str, BaseDistribution] = {
            f"{tier.name}.{field}": IntDistribution(0, int(tier.ranges[column].max()))
            for tier in problem.space.tiers
            for field, column in zip(TierChoice._fields, ("variant", "most_active", "most_spares"), strict=True)
        }
        self._designs: set[Choice] = set()
        self._read: set[int] = set()
        with self._reported():
            self.storage, self.study = self._open()
            self._id = self.storage.get_study_id_from_name(self.study.study_name)
            self._first: int | None = self.storage.create_new_trial(self._id)
            self.place = self.storage.get_trial_number_from_id(self._first)
            """The number of this process's first trial. No other has it, so it keeps equal seeds apart."""

    def news(self) -> list[Outcome]:
        """The trials that others have finished since the last call."""
        with self._reported():
            trials = self.study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        choices = []
        for trial in trials:
            if trial.number in self._read or "tiers" not in trial.user_attrs:
                continue
            self._read.add(trial.number)
            counts = [trial.params[name] for name in self.space]
            choice = tuple(TierChoice(*counts[first : first + 3]) for first in range(0, len(counts), 3))
            for known, own, (cost, down, calls, visits) in zip(
                self.problem.solved, choice, trial.user_attrs["tiers"], strict=True
            ):
                known.setdefault(own, (cost, np.array(down), calls, visits))
            if choice not in self._designs:
                self._designs.add(choice)
                choices.append(choice)
        return self.problem.outcomes(choices)

    def record(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Add the designs that the study does not hold yet. Returns the `news` that came in meanwhile."""
        news = self.news()
        for outcome in outcomes:
            if outcome.choice not in self._designs and not math.isnan(outcome.down):
                self._designs.add(outcome.choice)
                with self._reported():
                    self._add(outcome)
            self.problem.clock.check()
        return news

    def close(self) -> None:
        with self._reported():
            if self._first is not None:
                self.storage.set_trial_state_values(self._first, TrialState.PRUNED)
            self.storage.remove_session()
            self.storage.engine.dispose()

    def _add(self, outcome: Outcome) -> None:
        params = dict(zip(self.space, (count for own in outcome.choice for count in own), strict=True))
        figures = (known[own] for known, own in zip(self.problem.solved, outcome.choice, strict=True))
        tiers = [[float(cost), down.tolist(), float(calls), float(visits)] for cost, down, calls, visits in figures]
        values = [outcome.cost, outcome.down]
        if self._first is None:
            self.study.add_trial(
                optuna.trial.create_trial(
                    params=params, distributions=self.space, values=values, user_attrs={"tiers": tiers}
                )
            )
            return
        for name, count in params.items():
            self.storage.set_trial_param(self._first, name, count, self.space[name])
        self.storage.set_trial_user_attr(self._first, "tiers", tiers)
        self.storage.set_trial_state_values(self._first, TrialState.COMPLETE, values)
        self._first = None

    def _open(self) -> tuple[optuna.storages.RDBStorage, optuna.Study]:
        from sqlalchemy.exc import DBAPIError

        options = {"connect_args": {"timeout": 60}} if self.url.startswith("sqlite") else {}
        name, attempt = study_name(self.problem), 0
        while True:
            try:
                storage = optuna.storages.RDBStorage(self.url, engine_kwargs=options)
                return storage, optuna.create_study(
                    storage=storage,
                    study_name=name,
                    directions=["minimize", "minimize"],
                    sampler=optuna.samplers.RandomSampler(),
                    load_if_exists=True,
                )
            except Exception as error:
                # Processes that start together on a new database trip over each other's tables.
                cause = error if isinstance(error, DBAPIError) else error.__cause__
                unreachable = isinstance(cause, DBAPIError) and cause.statement is None
                if isinstance(error, ImportError) or unreachable or (attempt := attempt + 1) == ATTEMPTS:
                    raise
                time.sleep(0.05 * attempt)

    @contextmanager
    def _reported(self) -> Iterator[None]:
        """Any fault of the database as bad input, in words that cannot hold a password."""
        try:
            yield
        except Exception as error:
            raise InputError(Fault(self._worded(error), key="--storage")) from None

    def _worded(self, error: BaseException) -> str:
        from sqlalchemy.exc import ArgumentError, NoSuchModuleError

        while error.__cause__:
            error = error.__cause__
        if isinstance(error, ImportError):
            package = {"MySQLdb": "mysqlclient", "psycopg2": "psycopg2-binary"}.get(error.name or "", error.name)
            return f"the driver for this database is missing. Run: pip install {package or 'DRIVER'}"
        if isinstance(error, NoSuchModuleError):
            return f"this kind of database is unknown. Write a URL {EXAMPLE}."
        if isinstance(error, ArgumentError | ValueError):
            return f"this is not a database URL. Write one {EXAMPLE}."
        # A driver may quote any part of the URL, and a mistyped URL has its password anywhere.
        harmless = self.url.startswith("sqlite:") and not set(self.url) & set("@?")
        reason = (str(error).splitlines() or [""])[0] if harmless else type(error).__name__
        remedy = (
            "that the folder exists and the file is a study" if harmless else "the host, database, user and password"
        )
        return f"the database cannot be used ({reason}). Check {remedy}."
