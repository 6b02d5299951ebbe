"""Takes one row of a surrogate to the nearest optimum of each objective."""

from dataclasses import dataclass, replace

import numpy as np

import objectives
from objectives import Response
from synth.arrays import Flags, Floats
from synth.numerics.solvers import largest_passing_share, minimax, nelder_mead, with_nudges
from synth.scoring.assess import Scorer
from synth.scoring.objective.base import Metric, Objective
from synth.scoring.tolerance import Tolerance
from synth.search.feeds.surrogate import SampledSurrogate, Surrogate

Optimum = tuple[Floats, float]

_STEP = 1e-6
_EXACT = 1e-13
_NARROWEST, _AIM = 1e-6, 1 - 1e-4


def polished(
    surrogate: Surrogate, objective: Objective, x: Floats, hold_length: bool = False
) -> Optimum:
    """Returns the optimum nearest to `x`, and about the score that the objective would give it."""
    free = surrogate.bounds[0] < surrogate.bounds[1]
    free[0] &= not hold_length
    return objective.optimise_within(
        surrogate.problem, _FeedOptimiser(surrogate, objective.metric, x, free)
    )


@dataclass(frozen=True)
class _FeedOptimiser:
    """The `Optimiser` of the `free` entries of `start`. A feed has no loss."""

    surrogate: Surrogate
    metric: Metric
    start: Floats
    free: Flags

    def descend(self) -> Optimum:
        x, worst = _least_worst(self.surrogate, self.start, self.free)
        if self.metric is Metric.MEAN_LOSS:
            return replace(self, start=x).simplex(objectives.mean_mismatch_loss)
        return x, worst

    def centre(self, tolerance: Tolerance) -> Optimum:
        """Keeps the nominal optimum, since a feed is adjusted once it is built."""
        return self.descend()

    def widen(self) -> Optimum:
        tried: dict[float, Optimum] = {}

        def excess(share: float) -> float:
            tried[share] = _least_worst(self.surrogate.narrowed(share), self.start, self.free)
            # The margin keeps a hump that just touches the goal from crossing it between samples.
            return tried[share][1] - _AIM

        x, worst = tried[share := largest_passing_share(excess, 1.0, _NARROWEST, step=2.0)]
        return x, worst - _AIM if worst > _AIM else -share

    def simplex(self, scorer: Scorer) -> Optimum:
        problem, x, free = self.surrogate.problem, self.start.copy(), self.free

        def cost(values: Floats) -> float:
            x[free] = values
            reflection = self.surrogate.dense.reflection(x[None])[0]
            response = Response(
                bands=problem.bands,
                band=problem.samples.band,
                frequency=problem.samples.frequency,
                reflection=reflection,
                efficiency=1 - np.abs(reflection) ** 2,
            )
            return min(scorer(response), 1e300)

        best, bounds = x[free], self.surrogate.bounds[:, free]
        for reach in (0.2, 0.02) if free.any() else ():
            best = nelder_mead(cost, best, bounds, reach, xatol=reach * 1e-3)
        return x, cost(best)


def _least_worst(surrogate: Surrogate, x: Floats, free: Flags) -> Optimum:
    """Minimises the worst |Γ| on a few samples, adding any at which it turns out worse."""

    def worst(row: Floats) -> float:
        return float(surrogate.dense.errors(row[None]).max())

    if not free.any():
        return x, worst(x)
    if surrogate.problem.is_spot and worst(root := _root(surrogate, x, free)) < 10 * _EXACT:
        return root, worst(root)
    chosen, best = surrogate.few, (x, worst(x))
    for _ in range(8):
        x = _minimax(
            surrogate.sampled(surrogate.problem.samples[chosen]), surrogate.bounds, x, free
        )
        errors = surrogate.dense.errors(x[None])[0]
        best = min(best, (x, float(errors.max())), key=lambda found: found[1])
        if errors.max() <= errors[chosen].max() * (1 + 1e-5):
            break
        chosen = np.append(chosen, errors.argmax())
    return best


def _root(surrogate: Surrogate, x: Floats, free: Flags) -> Floats:
    """Solves Γ = 0 by Newton's method, since a minimax would approach it only slowly."""
    x = x.copy()
    for _ in range(12):
        parts = surrogate.dense.reflection(with_nudges(x, _STEP)[np.append(True, free)]).view(
            np.float64
        )
        if np.abs(parts[0]).max() < _EXACT:
            break
        step = np.linalg.lstsq((parts[1:] - parts[0]).T / _STEP, -parts[0])[0]
        x[free] += np.clip(step, -0.5, 0.5)
        x = np.clip(x, *surrogate.bounds)
    return x


def _minimax(sampled: SampledSurrogate, bounds: Floats, start: Floats, free: Flags) -> Floats:
    """Minimises the worst |Γ|², scaled with its variables so that SLSQP sees slopes near 1."""
    squares = sampled.errors(with_nudges(start, _STEP)[np.append(True, free)]) ** 2
    scale = squares[0].max() + 1e-30
    unit = 1 / np.maximum(np.abs(squares[1:] - squares[0]).max(axis=1) / (_STEP * scale), 1)

    def rows(moves: Floats) -> Floats:
        x = np.tile(start, (len(moves), 1))
        x[:, free] += moves
        return x

    room = (bounds - start)[:, free]
    moves = minimax(lambda x: sampled.errors(rows(x)) ** 2 / scale, 0 * unit, room, None, 60, unit)
    return np.asarray(np.clip(rows(moves[None])[0], *bounds))
