"""Moves a network's values to where the most of its builds meet the goals."""

import numpy as np

from synth.arrays import Floats, Indices
from synth.families.population import Population
from synth.networks.batch import many, values_of
from synth.networks.cascade import cascade
from synth.networks.elements import Element
from synth.numerics.solvers import with_nudges
from synth.scoring.tolerance import Builds, Tolerance, failing_share, filtering_excess
from synth.search.adjustable import Adjustable
from synth.search.task import Task

_CONSIDERED, _FOLLOWED = 24, 3
_BUILDS = 200
_STEP = 1e-5


def centred(task: Task, optima: Population, tolerance: Tolerance) -> list[list[Element]]:
    """Returns the rows of highest yield, which are often not the first, each moved to raise it."""
    rows = [Adjustable.of_row(task, row) for row in optima.singly(_CONSIDERED)]
    # With no tolerance on any of its values, a network is at its best where it is.
    rows = [row for row in rows if tolerance.shares(row.elements).any()]
    rows.sort(key=lambda row: failing_share(task.problem, row.elements, tolerance, _BUILDS))
    return [_moved(row, tolerance) for row in rows[: _FOLLOWED * task.effort + task.keep - 1]]


def _moved(row: Adjustable, tolerance: Tolerance) -> list[Element]:
    """Minimises the log odds of failing by L-BFGS, with each build's verdict softened."""
    from scipy.optimize import minimize
    from scipy.special import log_expit, logsumexp

    builds = Builds(row.task.problem, row.elements)
    half = tolerance.factors(row.elements, _BUILDS, 2)
    factors, x = np.vstack((half, np.maximum(2 - half, 0.01))), row.start

    for softness in (0.4, 0.2):
        values = values_of(row.built(x)) * factors
        few = builds.critical_samples(builds.sizes(values))
        width = softness * float(_excess(builds, values[None], few).std()) + 1e-6

        def odds(x: Floats, width: float = width, few: Indices = few) -> tuple[float, Floats]:
            nudged = row.decoded(with_nudges(x, _STEP))
            z = _excess(builds, nudged[:, None] * factors, few) / width
            costs = logsumexp(log_expit(z), axis=1) - logsumexp(log_expit(-z), axis=1)
            return float(costs[0]), (costs[1:] - costs[0]) / _STEP

        low, high = row.encoded(row.bounds)
        near = zip(np.maximum(low, x - 0.7), np.minimum(high, x + 0.7), strict=True)
        x = minimize(
            odds,
            x,
            jac=True,
            method="L-BFGS-B",
            bounds=list(near),
            options={"maxfun": 25, "ftol": 1e-4},
        ).x
    return row.built(x)


def _excess(builds: Builds, values: Floats, few: Indices) -> Floats:
    """Returns how far each build is over its goal, by nudge. `values[0]` is not nudged.

    A nudge is too small to move a build's worst sample, so the others are tried only there.
    """
    worst = few[(builds.sizes(values[0], few) - builds.goals[few]).argmax(axis=1)]
    ends = builds.samples[worst[:, None]].ends
    over = np.abs(cascade(many(builds.elements, values), *ends)[0][..., 0]) - builds.goals[worst]
    leaks = filtering_excess(builds.problem, builds.elements, values.reshape(-1, values.shape[-1]))
    return np.asarray(np.maximum(over, leaks.reshape(over.shape)))
