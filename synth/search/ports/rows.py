"""Many candidates for all the branches at once, and the kernel's descent of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.families.population import hashed
from synth.scoring.tolerance import Tolerance
from synth.search.engine import Engine
from synth.search.kernel.ports import descend_jointly, scratch_for
from synth.search.ports.table import Layouts
from synth.search.ports.targets import MARGIN, Points

# A candidate: for each branch, the index of its layout and its values in SI units.
Candidate = Sequence[tuple[int, Sequence[float]]]
# Rows of one layout whose costs are nearer than this share are one optimum.
_SAME = 2e-3
_TIE = 1e-6  # what each element costs, so that a short which does nothing is left out
# The nepers that a norm of power 1 may be over a ceiling, and what each beyond that costs.
_SLACK, _PENALTY = 0.4, 100
# The builds that judge a row, and the share of them that are better than a poor one.
_BUILDS, _POOR = 24, 0.92


class Stage(NamedTuple):
    """A descent on norms of some rising `powers`, each for up to so many `steps`."""

    powers: tuple[int, ...]
    steps: int
    tolerance: float


SCREENING, REFINING = Stage((8,), 40, 2e-4), Stage((32, 256), 60, 2e-5)
FINISHING, SCORING = Stage((512, 4096, 32768), 150, 1e-7), Stage((), 0, 0.0)


@dataclass(frozen=True, eq=False)
class Rows:
    """By row: each branch's layout and values, then its total of parts, and how it fared.

    Attributes:
        losses: Each branch's, in nepers.
        over: The nepers by which it is over its worst ceiling.
        costs: What it is ranked by.
    """

    layouts: Indices
    values: Floats
    parts: Indices
    losses: Floats
    over: Floats
    costs: Floats

    @classmethod
    def of(cls, table: Layouts, candidates: Sequence[Candidate]) -> "Rows":
        count, branches = len(candidates), len(table.spaces)
        layouts = np.array([[own for own, _ in each] for each in candidates], dtype=np.intp)
        padding = [1.0] * table.width
        values = [[*own, *padding][: table.width] for each in candidates for _, own in each]
        layouts = layouts.reshape(count, branches)[:, table.leaders]
        return cls(
            layouts,
            np.array(values, dtype=np.float64).reshape(count, branches, table.width)[
                :, table.leaders
            ],
            np.array(table.parts, dtype=np.intp)[layouts].sum(axis=1),
            np.zeros((count, branches)),
            *np.zeros((2, count)),
        )

    @classmethod
    def joined(cls, groups: Iterable["Rows"]) -> "Rows":
        columns = zip(*(vars(group).values() for group in groups), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.layouts)

    def __getitem__(self, key: Indices | Flags | slice) -> "Rows":
        return Rows(*(each[key] for each in vars(self).values()))

    def candidate(self, row: int) -> list[tuple[int, Sequence[float]]]:
        return list(zip(self.layouts[row].tolist(), self.values[row].tolist(), strict=True))

    def ranked(self) -> "Rows":
        """Returns the rows best first, with no optimum twice."""
        kinds, order = hashed(self.layouts), np.argsort(self.costs, kind="stable")
        order = order[np.isfinite(self.costs[order])]
        by_kind = order[np.argsort(kinds[order], kind="stable")]
        is_new = np.ones(len(self), dtype=np.bool_)
        is_new[by_kind[1:]] = (np.diff(kinds[by_kind]) != 0) | (
            self.costs[by_kind[1:]] > self.costs[by_kind[:-1]] * (1 + _SAME) + 1e-6
        )
        return self[order[is_new[order]]]

    @property
    def places(self) -> Indices:
        """Each ranked row's place among those with as many parts, from 0."""
        order = np.argsort(self.parts, kind="stable")
        places = np.empty(len(self), dtype=np.intp)
        places[order] = np.arange(len(self)) - self.parts[order].searchsorted(self.parts[order])
        return places

    def leading(self, overall: int, of_each_count: int) -> "Rows":
        """Returns the first of the ranked rows, and the first with each count of parts."""
        return self[(np.arange(len(self)) < overall) | (self.places < of_each_count)]


def _cost_of(losses: Floats, points: Points) -> Floats:
    share = 1.0 if points.targets.is_mean else points.targets.others
    return np.asarray((1 - share) * losses.max(axis=1) + share * losses.sum(axis=1) + 1e-9)


def as_built(engine: Engine, table: Layouts, rows: Rows, points: Points, within: Tolerance) -> Rows:
    """Returns scored rows with the losses of a poor build, so that a fragile one falls behind."""
    shares = np.zeros(rows.values.shape)
    for (row, branch), layout in np.ndenumerate(rows.layouts):
        for k, variable in enumerate(table.variables[layout]):
            shares[row, branch, k] = within.share(variable.field.name, rows.values[row, branch, k])
    errors = np.random.default_rng(0).uniform(-1, 1, (_BUILDS // 2, 1, *shares.shape[1:]))
    values = rows.values * (1 + np.concatenate((errors, -errors)) * shares)
    builds = replace(Rows.joined([rows] * _BUILDS), values=np.concatenate(values))
    each = descended(engine, table, builds, points, SCORING).losses
    losses = np.quantile(each.reshape(_BUILDS, *rows.losses.shape), _POOR, axis=0)
    factors = _cost_of(losses, points) / _cost_of(rows.losses, points)
    return replace(rows, losses=losses, costs=rows.costs * factors)


def descended(engine: Engine, table: Layouts, rows: Rows, points: Points, stage: Stage) -> Rows:
    """Returns copies of the rows, each at its nearest optimum on these points."""
    compiled, targets = table.table(points.frequency), points.targets
    values, figures = rows.values.copy(order="C"), np.empty((len(rows), rows.layouts.shape[1] + 1))
    layouts, powers = np.ascontiguousarray(rows.layouts), np.array(stage.powers, dtype=np.float64)

    def run(own: slice) -> None:
        work, how = scratch_for(compiled, targets), (powers, stage.steps, stage.tolerance)
        descend_jointly(compiled, layouts[own], values[own], targets, *how, work, figures[own])

    size = layouts.size * points.frequency.size * (1 + len(powers) * min(stage.steps, 40))
    engine.share(run, len(rows), size * (2 + layouts.shape[1] // 2))
    losses, over, values = figures[:, :-1], figures[:, -1], values[:, table.leaders]
    # A low norm's penalty lets more through, which a later stage will take back at some cost.
    allowed = max(_SLACK / math.sqrt(max(stage.powers, default=math.inf)), MARGIN)
    costs = _cost_of(losses, points) * (1 + _PENALTY * np.maximum(over - allowed, 0))
    costs *= 1 + _TIE * np.array(table.sizes)[layouts].sum(axis=1)
    return Rows(layouts, values, rows.parts, losses, over, costs)
