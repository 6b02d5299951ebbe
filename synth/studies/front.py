"""One Pareto study on Optuna.

Trials are asked for in generations of a fixed size and told in order, so neither the number of
workers nor their timing changes the result. A resumed study asks the same questions again, and
takes from the store the answers that it already has.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import numpy as np
import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
    distribution_to_json,
)
from optuna.trial import Trial, TrialState

from objectives import non_dominated
from synth.archive.rows import Row
from synth.archive.storage import StoredTrial, TrialStore
from synth.errors import InputError
from synth.settings.criteria import costs
from synth.settings.functions import Named
from synth.studies.jobs import Case, probe
from synth.studies.pools import Pool
from synth.studies.samplers import GENERATION, sampler_named
from synth.studies.space import Params, Space, TrialParameter
from synth.studies.useful_band import widest_useful

Point = tuple[str, int, Params]
STOPPED_EARLY = "The front was stopped early"


Watcher = Callable[["Front"], bool]
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching_fronts(watcher: Watcher) -> Iterator[None]:
    """Meanwhile, any front of this thread is shown to the watcher after each trial.

    It goes on for as long as the watcher returns true, and then ends with the trials that it has.
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def _stored(trial: optuna.trial.FrozenTrial) -> StoredTrial:
    kinds = trial.distributions
    return StoredTrial(
        state=trial.state.name,
        values=trial.values or (),
        params={
            name: (kinds[name].to_internal_repr(value), distribution_to_json(kinds[name]))
            for name, value in trial.params.items()
        },
        user_attrs=trial.user_attrs,
        system_attrs=trial.system_attrs,
        begun=trial.datetime_start,
    )


class _Enough(Exception):
    pass


@dataclass
class Front:
    """`rows`, `notes` and `warnings` fill as it runs. `tell` takes the share done and a label."""

    space: Space
    case: Case
    pool: Pool
    store: TrialStore
    tell: Callable[[float, str], None]
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _known: dict[Point, Row | None] = field(default_factory=dict)

    def run(self) -> None:
        space = self.space
        self.parameters = space.parameters(self._widest())
        counts = [level for levels in space.levels.values() for level in levels]
        self.distributions: dict[str, BaseDistribution] = {
            "family": CategoricalDistribution(list(space.levels)),
            "parts": IntDistribution(min(counts), max(counts)),
            **{
                name: FloatDistribution(k.low, k.high, k.log) for name, k in self.parameters.items()
            },
        }
        self.study = optuna.create_study(
            directions=["maximize" if each.maximised else "minimize" for each in space.objectives],
            sampler=self._sampler(),
        )
        settings = list(_even(self.parameters, space.seeded_points))
        # The design that serves all ports alike lies between any two that favour one.
        settings[len(settings) // 2] |= {x: 1.0 for x in self.parameters if x.startswith("port")}
        seeds = [
            {"family": family, "parts": parts, **setting}
            for setting in settings
            for family, levels in space.levels.items()
            for parts in levels
        ][: space.trials]
        with suppress(_Enough):
            self._settle([self._ask(seed) for seed in seeds], seeded=True)
            for total in accumulate((space.trials, *space.more_trials)):
                self._sample(total - len(self.study.get_trials(deepcopy=False)))

    def _sample(self, left: int) -> None:
        """Runs up to so many more trials, as the sampler chooses them."""
        rivals, families = list[dict[str, Any]](), len(self.space.levels)
        # Room is kept for each new trial's rivals.
        while rivals or left >= families:
            count = min(GENERATION, (left - len(rivals)) // families)
            trials = [self._ask(params) for params in [*rivals, *[None] * count]]
            self._settle(trials, seeded=False)
            left, rivals = left - len(trials), self._rivals(trials[len(rivals) :])

    def _rivals(self, trials: list[Trial]) -> list[dict[str, Any]]:
        """The other families, wherever one has just reached the front with no competition."""
        front = {row["trial"] for row in self.best()}
        wanted = [
            trial.params | {"family": family}
            for trial in trials
            if trial.number in front
            for family in self.space.levels
        ]
        return [params for params in wanted if self._point(params) not in self._known]

    def best(self) -> list[Row]:
        """The front, by parts and then by the first objective."""
        rows = [row for row in self.rows if row["feasible"]]
        rows = [
            row for row in rows if row["parts"] or row["total_length"] or row["antenna"]
        ] or rows
        # Rounded, so that what the polish leaves over does not keep a beaten point on the front.
        flags = non_dominated(np.round(costs(rows, self.space.objectives), 10))
        front = [row for row, flag in zip(rows, flags, strict=True) if flag]
        return sorted(front, key=lambda row: (row["parts"], self.space.objectives[0].value(row)))

    def _widest(self) -> float:
        if self.space.widths:
            return self.space.widths[1]
        if not (widest := self.store.fact("widest")):
            self.tell(0.0, "the widest useful band")
            self.store.note("widest", widest := widest_useful(self.space))
        return float(widest)

    def _sampler(self) -> optuna.samplers.BaseSampler:
        if not isinstance(given := self.space.sampler, Named):
            return sampler_named(given, self.space.asked.effort.seed)
        if not isinstance(given.value, optuna.samplers.BaseSampler):
            raise InputError(f"'{given.name}' is no sampler; give one such as TPESampler(seed=0).")
        return given.value

    def _ask(self, seed: dict[str, Any] | None) -> Trial:
        if seed is None and isinstance(self.space.sampler, Named):
            # It may not ask what it asked before the study was stopped.
            saved = self.store.params(len(self.study.get_trials(deepcopy=False)))
            seed = saved and {k: self.distributions[k].to_external_repr(saved[k]) for k in saved}
        if seed is None:
            try:
                return self.study.ask(self.distributions)
            except (ValueError, ImportError) as error:
                raise InputError(f"the sampler cannot serve this front: {error}") from None
        self.study.enqueue_trial(seed)
        trial = self.study.ask(self.distributions)
        if isinstance(sampler := self.study.sampler, optuna.samplers.BaseGASampler):
            # A trial with nothing left to sample would belong to no generation, and never breed.
            sampler.get_trial_generation(self.study, self.study.get_trials(deepcopy=False)[-1])
        return trial

    def _point(self, params: dict[str, Any]) -> Point:
        levels = self.space.levels[params["family"]]
        setting = tuple((name, params[name]) for name in self.parameters)
        return params["family"], min(max(params["parts"], levels[0]), levels[-1]), setting

    def _settle(self, trials: list[Trial], seeded: bool) -> None:
        """One search serves all the part counts of a seed, since each grows from the last."""
        points = [self._point(trial.params) for trial in trials]
        jobs = [(f, self.space.levels[f][-1] if seeded else n, s) for f, n, s in points]
        saved = [self.store.recall(trial.number) for trial in trials]
        needed = dict.fromkeys(
            job
            for job, point, attrs in zip(jobs, points, saved, strict=True)
            if attrs is None and point not in self._known
        )
        results = zip(needed, self.pool.map(probe, ((self.case, *j) for j in needed)), strict=True)
        done: dict[Point, tuple[dict[int, Row | None], list[str]]] = {}
        for trial, point, job, attrs in zip(trials, points, jobs, saved, strict=True):
            self.tell(
                trial.number / (self.space.trials + sum(self.space.more_trials)),
                f"{point[0]}, trial {trial.number}",
            )
            is_new = attrs is None
            if attrs is None and point in self._known:
                attrs = {"row": self._known[point]}
            elif attrs is None:
                while job not in done:
                    done.update([next(results)])
                attrs = {"row": done[job][0][point[1]]}
                if point[1:] == (self.space.levels[point[0]][0], points[0][2]) and seeded:
                    attrs["notes"] = done[job][1]
            self._known.setdefault(point, attrs["row"])
            frozen = self._told(trial, attrs)
            if is_new:
                self.store.add(_stored(frozen))
            if (watcher := _watcher.get()) and not watcher(self):
                self.warnings.append(
                    f"{STOPPED_EARLY}, after {trial.number + 1} trials, so it has gaps. Running "
                    "its study again gives the whole front."
                )
                raise _Enough

    def _told(self, trial: Trial, attrs: dict[str, Any]) -> optuna.trial.FrozenTrial:
        for key, value in attrs.items():
            trial.set_user_attr(key, value)
        self.notes += attrs.get("notes", [])
        if (row := attrs["row"]) is None:
            return self.study.tell(trial, state=TrialState.PRUNED)
        self.rows.append(row | {"trial": trial.number})
        if "error" in row or any(row.get(each.column, 0) is None for each in self.space.objectives):
            return self.study.tell(trial, state=TrialState.FAIL)
        for name, constraint in {str(each): each for each in self.space.constraints}.items():
            trial.set_constraint(name, constraint.excess(row))
        if (
            self.space.asked.request.given.has_filtering
            or self.space.asked.request.given.ratings
            or self.space.asked.request.given.has_constraints
        ):
            trial.set_constraint("stop bands and ratings", float(not row["feasible"]))
        return self.study.tell(trial, [each.value(row) for each in self.space.objectives])


def _even(parameters: dict[str, TrialParameter], count: int) -> Iterator[dict[str, float]]:
    """So many points, spread evenly: in equal steps for one parameter, else as Halton's."""
    if len(parameters) < 2:
        shares = np.linspace(1, 0, count if parameters else 1)[:, None]
    else:
        from scipy.stats import qmc

        # Stretched, so that some fall on each end, where the front has its corners.
        shares = np.clip(
            1.1 - 1.2 * qmc.Halton(len(parameters), scramble=False).random(count), 0, 1
        )
    for row in shares.tolist():
        yield {
            name: parameter.at(share)
            for (name, parameter), share in zip(parameters.items(), row, strict=False)
        }
