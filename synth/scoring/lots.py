"""A production lot: many units of one antenna, and how one network serves them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import objectives
from synth.arrays import Complexes, Flags, Floats, Indices
from synth.loads.load import Load
from synth.networks.batch import values_of
from synth.networks.elements import Network
from synth.scoring.assess import least_db
from synth.scoring.design import Design
from synth.scoring.details import LotFigures, UnitFigures
from synth.scoring.problem import Problem, Samples, apart
from synth.scoring.prospect import SURE
from synth.scoring.tolerance import PERCENTILES, Tolerance, wilson

_SAMPLES = 17  # of each band, to compare units and to score their builds
_UNSEEN, _FEWEST_TO_SPLIT = 0.25, 8
# The fewest builds of each unit, and the units that share one set of them.
_LEAST_BUILDS, _AT_ONCE = 30, 4
_ENDS = "band", "frequency", "load", "source"
# With no goal, an outlier is this many times as far from the typical unit as nine in ten are, and
# at least so far in |Γ|.
_FAR, _FAR_AT_LEAST = 3.0, 0.2


@dataclass(frozen=True, eq=False)
class Lot:
    """Each unit's name, and the problem with it as the load. `seed` picks the unseen units."""

    names: tuple[str, ...]
    problems: tuple[Problem, ...]
    seed: int

    @cached_property
    def is_seen(self) -> Flags:
        """Which units a search may use. A quarter are kept back, to give an honest yield."""
        count = len(self.names)
        places = np.random.default_rng(self.seed).permutation(count)
        return np.asarray(places >= int(_UNSEEN * count) * (count >= _FEWEST_TO_SPLIT))

    @cached_property
    def samples(self) -> list[Samples]:
        """Each unit's, all at the same frequencies."""
        bands = self.problems[0].bands
        own = [np.unique(np.linspace(band.low, band.high, _SAMPLES)) for band in bands]
        index = np.concatenate([np.full(hertz.size, k) for k, hertz in enumerate(own)])
        return [each.at(index, np.concatenate(own)) for each in self.problems]

    @cached_property
    def _ohms(self) -> Complexes:
        return np.array([each.load for each in self.samples])

    @cached_property
    def typical(self) -> int:
        """The seen unit that is nearest to the median of them all."""
        seen = np.flatnonzero(self.is_seen)
        ohms = self._ohms[seen]
        middle = np.median(ohms.real, axis=0) + 1j * np.median(ohms.imag, axis=0)
        return int(seen[apart(middle, ohms).max(axis=1).argmin()])

    def distances(self, unit: int) -> Floats:
        """Returns each unit's worst |Γ| behind a network that matches this one perfectly."""
        return np.asarray(apart(self._ohms[unit], self._ohms).max(axis=1))

    @cached_property
    def is_outlier(self) -> Flags:
        """Which units no lossless network could bring within the goal beside the typical one.

        A network keeps the distance d between two loads, so both are within g only if d is at most
        2g/(1 + g²).
        """
        problem, each = self.problems[0], apart(self._ohms[self.typical], self._ohms)
        if not problem.has_vswr_goal:
            worst = each.max(axis=1)
            return np.asarray(worst > max(_FAR * np.quantile(worst, 0.9), _FAR_AT_LEAST))
        goals = problem.goals[self.samples[0].band]
        return np.asarray((each > 2 * goals / (1 + goals**2)).any(axis=1))

    def extremes(self, share: float, count: int) -> list[int]:
        """Returns up to `count` far-flung units, of this `share` of the usable that are nearest."""
        usable, nearest = (
            np.flatnonzero(self.is_seen & ~self.is_outlier),
            self.distances(self.typical),
        )
        pool = usable[np.argsort(nearest[usable], kind="stable")][
            : max(round(share * usable.size), 1)
        ]
        chosen = [self.typical]
        while len(chosen) < count and nearest[pool].max() > 1e-6:
            chosen.append(int(pool[nearest[pool].argmax()]))
            nearest = np.minimum(nearest, self.distances(chosen[-1]))
        return chosen

    def loads(self, units: Sequence[int]) -> list[Load]:
        return [self.problems[k].load for k in units]

    def sizes(self, network: Network, values: Floats, units: slice = slice(None)) -> Floats:
        """Returns |Γ| by unit, row of values and sample."""
        own = self.samples[units]
        flat = Samples(*(np.concatenate([getattr(x, name) for x in own]) for name in _ENDS))
        sizes = np.abs(self.problems[0].responses(network, values, flat)[0])
        return np.where(flat.dead, 1.0, sizes).reshape(len(values), len(own), -1).swapaxes(0, 1)

    def nominal_excess(self, network: Network) -> Floats:
        """Returns each unit's worst |Γ| over its goal's, with the parts exact."""
        goals = self.problems[0].goals[self.samples[0].band]
        return np.asarray((self.sizes(network, values_of(network)[None]) / goals).max(axis=(1, 2)))


def with_lot(design: Design, problem: Problem, lot: Lot, tolerance: Tolerance | None) -> Design:
    """Returns the design with each unit's figures, and the yield over units and parts together.

    Trimmed parts are set on the load of the `problem`, and not on each unit.
    """
    network, count = design.elements, len(lot.names)
    units = tuple(_unit(lot, k, network) for k in range(count))
    groups = [slice(k, k + _AT_ONCE) for k in range(0, count, _AT_ONCE)]
    values = np.tile(values_of(network), (len(groups), 1, 1))
    if tolerance:
        builds = max(tolerance.builds // count, _LEAST_BUILDS)
        values = tolerance.drawn(problem, network, len(groups) * builds, 0)
        values = values.reshape(len(groups), builds, values.shape[1])
    sizes = np.concatenate([lot.sizes(network, *pair) for pair in zip(values, groups, strict=True)])
    goals = problem.goals[lot.samples[0].band]
    passing: Floats = (sizes <= goals).all(axis=2).mean(axis=1)
    if not tolerance:
        passing = np.array([bool(unit.meets_goal) for unit in units], dtype=float)
    ratios = objectives.vswr(np.percentile(sizes.max(axis=2), PERCENTILES)).tolist()
    figures = LotFigures(
        **_yields(passing, np.flatnonzero(~lot.is_seen), problem.has_vswr_goal),
        vswr_percentiles=dict(zip(map(str, PERCENTILES), ratios, strict=True)),
        meets_goal=_meets_goal(units) if problem.has_vswr_goal else None,
    )
    spread = design.tolerance
    if spread and figures.yield_share is not None:
        low, high = wilson(passing.sum(), count)
        spread = replace(spread, yield_share=figures.yield_share, yield_low=low, yield_high=high)
    if spread:
        spread = replace(
            spread,
            builds=count * values.shape[1],
            vswr_percentiles=figures.vswr_percentiles,
        )
    return replace(design, units=units, lot=figures, tolerance=spread)


def _unit(lot: Lot, index: int, network: Network) -> UnitFigures:
    problem = lot.problems[index]
    response = problem.respond(network, problem.samples)
    sizes = np.minimum(np.abs(response.reflection), 1)
    passed = response.efficiency * problem.line_efficiency(response.band, response.frequency)
    is_met = bool((sizes <= problem.goals[response.band] * (1 + 1e-9)).all())
    return UnitFigures(
        name=lot.names[index],
        worst_vswr=float(objectives.vswr(sizes.max())),
        worst_efficiency_db=least_db(passed),
        meets_goal=is_met if problem.has_vswr_goal else None,
        was_seen=bool(lot.is_seen[index]),
        is_outlier=bool(lot.is_outlier[index]),
    )


def _yields(passing: Floats, unseen: Indices, has_goal: bool) -> dict[str, float | None]:
    """`passing` has the share of each unit's builds that meet the goals."""
    whole = float(passing.mean()) if has_goal else None
    own: tuple[float | None, ...] = None, None, None
    if has_goal and unseen.size:
        own = float(passing[unseen].mean()), *wilson(passing[unseen].sum(), unseen.size)
    names = "unseen_yield_share", "unseen_yield_low", "unseen_yield_high"
    return {"yield_share": whole, **dict(zip(names, own, strict=True))}


def _meets_goal(units: Sequence[UnitFigures]) -> bool:
    """Outliers are excused only while they are a minority."""
    usable = [bool(unit.meets_goal) for unit in units if not unit.is_outlier]
    return bool(2 * len(usable) > len(units) and np.mean(usable) >= SURE)
