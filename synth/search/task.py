"""One family against one problem, in the kernel's terms."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.family import Family
from synth.families.population import Population
from synth.families.slots import SlotTable
from synth.networks.elements import Network
from synth.scoring.assess import assess
from synth.scoring.caps import ERROR
from synth.scoring.design import Design
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Problem, Ratings, Samples
from synth.search import engine, kernel
from synth.search.kernel.lanes import Blocks
from synth.search.kernel.packing import pack_columns, pack_real_columns, pack_rows

_STOP_SAMPLES = 7
_MOST_COARSE = 96
_MOST_CONSIDERED = 512
# How far, in |Γ|, the load may stray from a straight line between coarse samples.
_STRAY = 0.06


@cache
def _chebyshev(count: int) -> Floats:
    """Nodes from 0 to 2."""
    return np.asarray(1 - np.cos(np.linspace(0, np.pi, count)))


def unit_current(samples: Samples, ohms: float) -> Floats:
    """Returns the load's current at which the kernel's unit of power is put to use.

    An impedance of 1 stands for so many `ohms`.
    """
    useful = 1.0 if samples.useful is None else samples.useful
    return np.asarray(
        0.5 / np.sqrt(samples.load.real / ohms * (samples.source.real / ohms) * useful)
    )


def rating_factors(ratings: Ratings, samples: Samples, ohms: float) -> Floats:
    """Returns the columns that `kernel.limits` has for volts, amperes and watts, by sample."""
    drive = 8 * ratings.power * (samples.source.real / ohms)
    volts, amperes = drive * ohms / ratings.voltage**2, drive / ohms / ratings.current**2
    return np.column_stack((volts, amperes, drive / 2 / ratings.heat))


def _packed_floors(floors: Floats, samples: int) -> Blocks:
    """The stop bands' samples come last."""
    columns = np.zeros((samples, 2))
    columns[-len(floors) :, 0], columns[-len(floors) :, 1] = floors, 1 / len(floors)
    return pack_real_columns(columns, samples)


@dataclass(frozen=True, eq=False)
class Task:
    """One family's search of one problem.

    Attributes:
        metric: For the worst reflection with lossy parts, the kernel still minimises the loss,
            and its optima are then moved on by SLSQP.
        effort: Multiplies the number of starts.
        keep: How many designs are wanted.
        caps: The most `length` in metres and the most `sensitivity`, where those are limited.
    """

    engine: engine.Engine
    family: Family
    problem: Problem
    metric: Metric = Metric.WORST_LOSS
    effort: int = 1
    keep: int = 1
    caps: Mapping[str, float] = field(default_factory=dict)
    _coarse: dict[int, Indices] = field(default_factory=dict, init=False)

    @property
    def is_mean(self) -> bool:
        return self.metric is Metric.MEAN_LOSS

    @property
    def is_by_reflection(self) -> bool:
        return self.metric is Metric.WORST_REFLECTION

    @property
    def can_trade_loss_for_vswr(self) -> bool:
        """Whether a VSWR goal that the least loss misses might be met by losing a little more."""
        return self.problem.has_vswr_goal and self.family.is_lossy and not self.is_by_reflection

    def narrowed(self, share: float) -> "Task":
        """Returns the same task over this share of each band's width."""
        return replace(self, problem=self.problem.narrowed(share))

    def assess(self, network: Network, parts: int) -> Design:
        """Returns the network as a design whose score is the metric."""
        return assess(self.problem, network, self.family.name, parts, self.metric.score)

    def shortfall(self, reflection: Complexes, efficiency: Floats) -> Floats:
        """Returns the share of the power that the metric counts as lost."""
        return np.abs(reflection) ** 2 if self.is_by_reflection else 1 - efficiency

    @property
    def ratings(self) -> Ratings:
        """The problem's ratings, or none if the kernel cannot tell the family's stresses."""
        return self.problem.ratings if self.family.has_known_stresses else Ratings()

    @property
    def is_limited(self) -> bool:
        """Whether ratings or caps steer the descents."""
        return bool(self.ratings or self.caps)

    def limit_factors(self, samples: Samples, ohms: float) -> Floats:
        """Returns the columns that `kernel.limits` names, by sample; 0 where there is no limit.

        An impedance of 1 stands for so many `ohms`.
        """
        source, length = samples.source.real / ohms, np.zeros(len(samples))
        metres_per_radian = self.family.half_wave / (2 * self.family.quarter)
        length[0] = (metres_per_radian / self.caps.get("length", math.inf)) ** 2
        shift = (2 * ERROR * source / self.caps.get("sensitivity", math.inf)) ** 2
        return np.column_stack((rating_factors(self.ratings, samples, ohms), shift, length))

    @cached_property
    def dense(self) -> kernel.Points:
        """The kernel's points for all of the problem's samples."""
        return self.points(self.problem.samples)

    @cached_property
    def edges(self) -> Floats:
        edges = np.array([(band.low, band.high) for band in self.problem.bands])
        return np.asarray(edges / self.family.units.frequency)

    def coarse_points(self, parts: int) -> kernel.Points:
        """The few samples for a network of this many parts, with stop bands and limits."""
        return self.constrained_points(self.coarse_samples(parts))

    def coarse_samples(self, parts: int) -> Samples:
        return self.problem.samples[self.coarse(parts)]

    def few_samples(self, parts: int, per_band: int) -> Samples:
        """Returns the coarse samples for so many parts, with so many more spread over each band."""
        return self.coarse_samples(parts).merged(self.problem.samples.thinned(per_band))

    def constrained_points(self, samples: Samples) -> kernel.Points:
        """Returns the kernel's points for these samples, with limits and stop bands."""
        points = self.points(samples, _STOP_SAMPLES)
        if not self.is_limited:
            return points
        factors = self.limit_factors(samples, self.family.units.impedance)
        return points._replace(limits=pack_real_columns(factors, len(points.weights)))

    def with_stops(self, samples: Samples, count: int) -> tuple[Samples, Floats, Floats]:
        """Returns the samples and `count` in each stop band, their weights, and the floors."""
        if not (count and (stops := self.problem.stops)):
            return samples, self.weights(samples), np.empty(0)
        more = stops.problem.samples.thinned(count)
        floors = np.array(stops.rejections)[more.band] * (math.log(10) / 10) + 1e-3
        return samples.followed_by(more), np.append(self.weights(samples), 0 * floors), floors

    def points(self, samples: Samples, stop_samples: int = 0) -> kernel.Points:
        """Samples normalised, and weighted for the cost."""
        units = self.family.units
        samples, weights, floors = self.with_stops(samples, stop_samples)
        load, source = samples.load / units.impedance, samples.source / units.impedance
        current = unit_current(samples, units.impedance)
        frequency = samples.frequency / units.frequency
        is_lossless = not (self.family.needs_loss_terms or self.problem.has_shares)
        reals = pack_rows(np.array((frequency, 1 / frequency, weights)))
        reals.view(np.float64)[2, len(weights) :] = 0
        phasors = pack_rows(np.array((load * current, current, source)))
        points = kernel.Points(
            frequency=reals[0],
            period=reals[1],
            voltage=phasors[0],
            current=phasors[1],
            source=phasors[2],
            weight=reals[2],
            weights=weights,
            edges=self.edges,
        )
        if floors.size:
            points = points._replace(stop_band_floor=_packed_floors(floors, len(samples)))
        if is_lossless:
            return points
        terms = self.family.loss_terms(math.tau * samples.frequency)
        return points._replace(loss_terms=pack_columns(terms))

    def weights(self, samples: Samples) -> Floats:
        """What each sample's |Γ|², or for the mean its L, is multiplied by."""
        return sample_weights(self.problem, samples, self.is_mean)

    def drawn(self, group: Population, rng: np.random.Generator) -> Population:
        """Fills in the rows' missing values at random, and returns the same rows."""
        level = math.log(abs(self.problem.middle.load[0]) / self.family.units.impedance)
        kernel.draw(self.family.slot_table, group.slots, group.values, self.edges, level, rng)
        return group

    def descend(
        self,
        group: Population,
        points: kernel.Points,
        power: int,
        steps: int,
        tolerance: float,
        table: SlotTable | None = None,
    ) -> Floats:
        """Improves the rows in place, and returns their costs. A `table` overrules the family's."""
        power = kernel.MEAN if self.is_mean else power
        return self.engine.descend(
            table or self.family.slot_table, group, points, power, steps, tolerance
        )

    def mismatch(self, group: Population, points: kernel.Points) -> Floats:
        """Returns |Γ|²/(1 - |Γ|²) by row and sample, with any heat counted as reflection."""
        return self._evaluated(group, points, as_errors=False)

    def errors(self, group: Population, points: kernel.Points) -> Floats:
        """Returns the weighted |Γ| by row and sample."""
        return self._evaluated(group, points, as_errors=True)

    def _evaluated(self, group: Population, points: kernel.Points, as_errors: bool) -> Floats:
        result = np.empty((len(group), len(points.weights)))
        table, work = self.family.slot_table, self.engine.workspace(group.width, points)
        kernel.evaluate(table, group.slots, group.values, points, as_errors, work, result)
        return result

    def scores(self, group: Population) -> Floats:
        """Returns a figure in proportion to each row's metric, over all the samples."""
        if self.is_mean:
            return np.asarray(
                (np.log1p(self.mismatch(group, self.dense)) * self.dense.weights).sum(1)
            )
        return np.asarray(self.errors(group, self.dense).max(axis=1))

    def coarse(self, parts: int) -> Indices:
        """The few samples that can stand for all, for a network of this many parts."""
        if parts not in self._coarse:
            self._coarse[parts] = self._nodes(parts)
        return self._coarse[parts]

    def _nodes(self, parts: int) -> Indices:
        """Picks Chebyshev nodes in each band, and the samples at which the load bends."""
        samples, bands = self.problem.samples, self.problem.bands
        order = parts * self.family.order_per_part
        chosen = [self._bends]
        starts = np.searchsorted(samples.band, np.arange(len(bands) + 1))
        for band, start, stop in zip(bands, starts, starts[1:], strict=False):
            width = band.high - band.low
            count = (2 * order + 2) / len(bands) + 2 * order * width / self.problem.center
            nodes = _chebyshev(max(3, int(count)))
            place = np.searchsorted(samples.frequency[start:stop], band.low + width * nodes / 2)
            chosen.append(np.minimum(start + place, stop - 1))
        return np.unique(np.concatenate(chosen))

    @cached_property
    def _bends(self) -> Indices:
        """Samples at which the load or the source does something that few nodes would miss."""
        samples = self.problem.samples
        ends = samples.load, samples.source
        return bends(
            self.problem,
            lambda own: [(z[own] - z.real.mean()) / (z[own] + z.real.mean()) for z in ends],
        )


def sample_weights(problem: Problem, samples: Samples, is_mean: bool) -> Floats:
    """Returns what each sample's |Γ|², or for the mean its loss, is multiplied by."""
    if not is_mean:
        return np.asarray((problem.emphasis / problem.emphasis.max())[samples.band] ** 2)
    # The trapezium rule; the last term gives a band of no width its whole weight.
    gaps = np.diff(samples.frequency) * (np.diff(samples.band) == 0)
    widths = np.append(gaps, 0) + np.append(0, gaps) + 1e-200
    share = np.array([band.weight for band in problem.bands]) / np.bincount(samples.band, widths)
    return np.asarray(widths * share[samples.band] / sum(band.weight for band in problem.bands))


def bends(problem: Problem, reflections: Callable[[Indices], list[Complexes]]) -> Indices:
    """Returns the samples at which some `reflections` stray from lines between a few others."""
    samples, chosen = problem.samples, []
    for index in range(len(problem.bands)):
        inside = np.flatnonzero(samples.band == index)
        if inside.size > _MOST_CONSIDERED:
            inside = inside[np.linspace(0, inside.size - 1, _MOST_CONSIDERED).astype(int)]
        frequency, loci = samples.frequency[inside], reflections(inside)
        # Every coarse set is about as fine as these, so they need not be added to it.
        given = np.searchsorted(frequency, np.linspace(frequency[0], frequency[-1], 6))
        added: list[int] = []
        while len(added) < _MOST_COARSE / len(problem.bands):
            known = np.unique([*given, *added])
            stray = np.zeros(inside.size)
            for locus in loci:
                line = np.interp(frequency, frequency[known], locus[known])
                # The pseudo-hyperbolic distance: what the gap comes to once it is matched.
                stray += np.abs((locus - line) / (1 - locus * line.conj()))
            if stray.max() < _STRAY:
                break
            added.append(int(stray.argmax()))
        chosen.append(inside[np.array([*given, *added] if added else [], dtype=np.intp)])
    return np.concatenate(chosen)
