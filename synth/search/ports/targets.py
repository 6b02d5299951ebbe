"""A problem of several ports as the kernel's points, and what is asked at each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.quantities.units import REFERENCE
from synth.scoring.coupled import CoupledProblem
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Sought
from synth.scoring.samples import Samples
from synth.search.kernel.ports import COUPLING, EFFICIENCY, REFLECTION, STRESS, Targets
from synth.search.task import sample_weights

# Ceilings are aimed at from so many nepers inside, since a penalty lets a little through.
MARGIN = 0.01


class Points(NamedTuple):
    frequency: Floats
    targets: Targets


class _Asked(NamedTuple):
    """Targets of one kind. `sample` says which of some samples each is at."""

    sample: Indices
    kind: tuple[int, bool]
    other: Indices
    level: Floats


def settings_of(problem: CoupledProblem) -> list[int]:
    """Returns the setting of each band, where parts are tunable. Equal bands share one."""
    numbers: dict[tuple[float, float], int] = {}
    return [numbers.setdefault((band.low, band.high), len(numbers)) for band in problem.bands]


@dataclass(frozen=True)
class Aims:
    """What a stage of the search asks of a `problem`, with so many `settings`.

    Attributes:
        others: As the kernel's `Targets` have it.
        keeps_limits: Whether stop bands, isolation and ratings are ceilings.
        keeps_goals: Whether VSWR goals are too.
    """

    problem: CoupledProblem
    metric: Metric
    others: float
    settings: int
    keeps_limits: bool = False
    keeps_goals: bool = False

    def points(self, samples: Samples, per_stop_band: int) -> Points:
        problem, stops = self.problem, self.problem.stops
        setting = np.array(settings_of(problem))[samples.band] * (self.settings > 1)
        pieces = [self._points(problem, samples, setting, list(self._in_band(samples)))]
        if stops and self.keeps_limits:
            stopped = stops.problem
            assert isinstance(stopped, CoupledProblem)
            own = stopped.samples.thinned(per_stop_band)
            ceilings = 10 ** (-np.array(stops.rejections)[own.band] / 10) * math.exp(-MARGIN)
            asked = [
                _Asked(np.arange(len(own)), (EFFICIENCY, False), stopped.driven[own.band], ceilings)
            ]
            pieces += [
                self._points(stopped, own, 0 * own.band + k, asked) for k in range(self.settings)
            ]
        hertz, s, sought, setting, counts, kinds, levels = map(
            np.concatenate, zip(*pieces, strict=True)
        )
        targets = Targets(
            s=np.ascontiguousarray(s),
            sought=np.ascontiguousarray(sought),
            ends=self._ends(hertz),
            setting=setting,
            first=np.append(0, counts.cumsum()),
            kinds=np.ascontiguousarray(kinds),
            levels=levels,
            ratings=self._ratings(),
            others=self.others,
            is_mean=self.metric is Metric.MEAN_LOSS,
            leaders=problem.leaders,
        )
        return Points(hertz, targets)

    def _in_band(self, samples: Samples) -> Iterator[_Asked]:
        problem, every = self.problem, np.arange(len(samples))
        driven, is_mean = problem.driven[samples.band], self.metric is Metric.MEAN_LOSS
        quantity = REFLECTION if self.metric is Metric.WORST_REFLECTION else EFFICIENCY
        yield _Asked(every, (quantity, True), driven, sample_weights(problem, samples, is_mean))
        if self.keeps_goals:
            own = every[problem.goals[samples.band] < 1]
            ceilings = problem.goals[samples.band[own]] ** 2 * math.exp(-MARGIN)
            yield _Asked(own, (REFLECTION, False), driven[own], ceilings)
        if self.keeps_limits:
            goals = problem.isolation_goals[driven]
            own, other = np.nonzero(np.isfinite(goals))
            yield _Asked(
                own, (COUPLING, False), other, 10 ** (-goals[own, other] / 10) * math.exp(-MARGIN)
            )
        if self.keeps_limits and problem.ratings:
            yield _Asked(every, (STRESS, False), driven, np.ones(len(samples)))

    def _points(
        self, problem: CoupledProblem, samples: Samples, setting: Indices, asked: list[_Asked]
    ) -> tuple[np.ndarray, ...]:
        """Returns the points' Hz, S, forms, settings and counts of targets; then the targets."""
        hertz, waves, point = problem.points(samples)
        keys, point = np.unique(point * self.settings + setting, return_inverse=True)
        known, settings = np.divmod(keys, self.settings)
        driven = problem.driven[samples.band]
        kinds = np.concatenate(
            [
                np.column_stack(np.broadcast_arrays(*x.kind, driven[x.sample], x.other))
                for x in asked
            ]
        ).astype(np.intp)
        at = np.concatenate([point[each.sample] for each in asked])
        order = np.argsort(at, kind="stable")
        levels = np.concatenate([each.level for each in asked])[order]
        form = waves.radiated if problem.sought is Sought.RADIATED else waves.accepted
        counts = np.bincount(at, minlength=keys.size)
        return hertz[known], waves.s[known], form[known], settings, counts, kinds[order], levels

    def _ends(self, frequency: Floats) -> Complexes:
        ends = np.zeros((frequency.size, len(self.problem.branches), 3), dtype=complex)
        for k, branch in enumerate(self.problem.branches):
            if (ohms := branch.ohms(frequency)) is None:
                ends[:, k, 1] = 1
            else:
                ends[:, k, 0], ends[:, k, 1] = 1, ohms / REFERENCE
                ends[:, k, 2] = 2 * np.sqrt(ends[:, k, 1].real)
        return ends

    def _ratings(self) -> Floats:
        ratings = self.problem.ratings
        watts = np.array([[branch.power] for branch in self.problem.branches]) * math.exp(MARGIN)
        peaks = 2 * REFERENCE / ratings.voltage**2, 2 / REFERENCE / ratings.current**2
        return np.asarray(watts * (*peaks, 1 / ratings.heat))
