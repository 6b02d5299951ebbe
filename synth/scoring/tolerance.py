"""How a design fares when its parts are not quite their values."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import objectives
from synth.arrays import Floats, Indices
from synth.networks.batch import tunables
from synth.networks.elements import Element, Network
from synth.networks.trimming import Trimming, trim_of
from synth.parts.trim import PRECISION
from synth.scoring.details import Sensitivity, Spread
from synth.scoring.problem import Problem, Samples
from synth.scoring.prospect import Prospect
from synth.scoring.refine import with_resonances
from synth.scoring.steps import built_values

# The samples at which builds are scored, in each band and in each stop band.
FINE, STOP_SAMPLES = 64, 16
_PILOT, _CHUNK = 96, 8000
# A build is first scored at a few frequencies, which find the pilot builds' worst |Γ| to this.
_CLOSE, _CLOSE_LOSS = 0.004, 0.0005
_MOST_CORNERS = 12  # values; beyond that, the corners are sampled
_MOST = 0.99
PERCENTILES = 5, 25, 50, 75, 95
_Z95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """Shares of each value, either way. A normal spread has them at three deviations.

    A small part's tolerance is at least `henries` or `farads`. `trimming` says which parts of a
    new design the builder will adjust.
    """

    inductors: float = 0.0
    capacitors: float = 0.0
    henries: float = 0.0
    farads: float = 0.0
    lines: float = 0.0
    resistors: float = 0.0
    is_normal: bool = False
    builds: int = 10_000
    seed: int = 0
    trimming: Trimming = Trimming()  # noqa: RUF009 (it is frozen)

    def shares(self, elements: Sequence[Element]) -> Floats:
        """Returns the tolerance of each of the network's values, as a share of it.

        That of a trimmed part is how closely it can be set.
        """
        shares = (
            (self.share(name, getattr(elements[k], name)), trim_of(elements[k]))
            for k, name in tunables(elements)
        )
        return np.array([min(share, PRECISION) if trim else share for share, trim in shares])

    def once_trimmed(self) -> "Tolerance":
        """Returns it with each kind that will be trimmed as close as that can be set."""
        own = self
        if self.trimming.coils:
            own = replace(own, inductors=min(own.inductors, PRECISION), henries=0)
        if self.trimming.capacitors:
            own = replace(own, capacitors=min(own.capacitors, PRECISION), farads=0)
        return own

    def detuning(self, problem: Problem) -> float:
        """Returns how far the part that cancels the load's reactance may be out, over its R."""
        ohms = problem.middle.load[0]
        share = self.capacitors if ohms.imag > 0 else self.inductors
        return float(share * abs(ohms.imag) / ohms.real)

    def drawn(self, problem: Problem, network: Network, count: int, stream: int) -> Floats:
        """Returns the values of `count` builds, a row each, with any trimmed parts set by steps."""
        return built_values(problem, network, self.factors(network, count, stream))

    def share(self, name: str, value: float) -> float:
        """Returns the tolerance of one value as a share of it, given its field's name."""
        if name in ("z0", "length"):
            return self.lines
        if name == "resistance":
            return self.resistors
        if name == "inductance":
            return min(max(self.inductors, self.henries / value), _MOST)
        return min(max(self.capacitors, self.farads / value), _MOST)

    def errors(self, count: int, values: int, stream: int) -> Floats:
        """Returns errors by build and value, as shares of a tolerance. Streams are independent."""
        return _errors(self.seed, stream, count, values, self.is_normal)

    def factors(self, elements: Sequence[Element], count: int, stream: int) -> Floats:
        """Returns the factors on the values in `count` builds."""
        shares = self.shares(elements)
        return np.asarray(np.maximum(1 + shares * self.errors(count, shares.size, stream), 0.01))


@lru_cache(maxsize=16)
def _errors(seed: int, stream: int, count: int, values: int, is_normal: bool) -> Floats:
    """Each value's errors lie together in memory, so that NumPy loops over the builds."""
    rng, size = np.random.default_rng([seed, stream]), (count, values)
    return np.asfortranarray(
        rng.standard_normal(size) / 3 if is_normal else rng.uniform(-1, 1, size)
    )


class Outcome(NamedTuple):
    """By build: its worst |Γ|, and the most by which it misses a goal.

    `prospects` sum them up, without the heat and with it.
    """

    worst: Floats
    over: Floats
    prospects: tuple[Prospect, Prospect]


class Builds:
    """A simulator of one network's builds. Its methods take a row of values for each build."""

    def __init__(
        self, problem: Problem, elements: Sequence[Element], is_shown: bool = False
    ) -> None:
        """Builds that are shown are also scored where the design itself is at its worst.

        One with every part exact then has the design's own VSWR, which a search does not need.
        """
        self.problem, self.elements = problem, elements
        every = with_resonances(problem, elements)
        self.samples, self._peaks = every.thinned(FINE), list[int]()
        if is_shown:
            peak = every[np.array([np.abs(problem.respond(elements, every).reflection).argmax()])]
            self.samples = own = self.samples.merged(peak)
            self._peaks += np.flatnonzero(own.frequency == peak.frequency).tolist()
        self.goals = problem.goals[self.samples.band]

    def _simulated(self, values: Floats, at: Indices | None = None) -> tuple[Floats, Floats]:
        """Returns |Γ| and the efficiency by build and sample, at all the samples or those `at`."""
        samples = self.samples if at is None else self.samples[at]
        sizes, passed = (np.empty((len(values), len(samples)), order="F") for _ in range(2))
        for own in _chunks(len(values), len(samples)):
            reflection, passed[own] = self.problem.responses(self.elements, values[own], samples)
            sizes[own] = np.abs(reflection)
        if (dead := samples.dead).any():
            sizes[:, dead], passed[:, dead] = 1, 0
        return sizes, passed

    def sizes(self, values: Floats, at: Indices | None = None) -> Floats:
        """Returns |Γ| by build and sample, at all the samples or only those `at`."""
        return self._simulated(values, at)[0]

    def critical_samples(self, sizes: Floats) -> Indices:
        """Returns the few samples at which builds of these `sizes` are near their worst."""
        return np.unique([*self._peaks, *_covering(sizes, self.goals, _CLOSE)])

    def outcome(self, values: Floats) -> Outcome:
        """Scores the builds wherever the first few are at their worst."""
        problem, band = self.problem, self.samples.band
        weights = np.array([each.weight for each in problem.bands])
        weights = (weights / weights.max())[band]
        ports = np.array([each.port or 0 for each in problem.bands])[band]
        sizes, passed = self._simulated(values[:_PILOT])
        few = self.critical_samples(sizes)
        more = _covering(np.sqrt(np.maximum(1 - passed, 0)) * weights, ports, _CLOSE_LOSS)
        every = np.unique([*few, *more, *_covering(sizes * weights, ports, _CLOSE)])
        sizes, passed = self._simulated(values, every)
        own = sizes if few.size == every.size else sizes[:, np.searchsorted(every, few)]
        worst, over = own.max(axis=1), (own - self.goals[few]).max(axis=1)
        # Those that barely pass are looked at wherever any of the first is at its very worst.
        if (close := np.flatnonzero((over <= 0) & (over > -2 * _CLOSE))).size:
            pilot = self.sizes(values[close[:_PILOT]])
            few = np.union1d(few, _covering(pilot, self.goals, _CLOSE / 100))
            own = self.sizes(values[close], few)
            worst[close], over[close] = own.max(axis=1), (own - self.goals[few]).max(axis=1)
        if problem.has_filtering:
            over = np.maximum(over, filtering_excess(problem, self.elements, values))
        passing = float(np.mean(over <= 0)) if problem.has_goal else 1.0
        masks = [ports[every] == port for port in np.unique(ports)]
        without, with_heat = (
            Prospect.of([(each[:, x] * weights[every][x]).max(axis=1) for x in masks], passing)
            for each in (sizes, np.sqrt(np.maximum(1 - passed, 0)))
        )
        return Outcome(worst, over, (without, with_heat))


def _chunks(builds: int, samples: int) -> list[slice]:
    """Returns slices of the builds whose arrays are small enough to stay in the cache."""
    count = max(_CHUNK // samples, 64)
    return [slice(k, k + count) for k in range(0, builds, count)]


def _covering(sizes: Floats, groups: NDArray[Any], margin: float) -> list[int]:
    """Returns samples at which each row is within `margin` of its worst, in each group of them."""
    chosen = []
    for group in (np.flatnonzero(groups == each) for each in sorted(set(groups.tolist()))):
        own = sizes if group.size == groups.size else sizes[:, group]
        near = ~(own < own.max(axis=1, keepdims=True) - margin)  # so that a NaN is near too
        while len(near):
            chosen.append(int(group[best := near.sum(axis=0).argmax()]))
            near = near[~near[:, best]]
    return chosen


class Simulator:
    """Simulates builds by the plain cascade. The search has a quicker one, which agrees with it."""

    def prospects(
        self,
        problem: Problem,
        networks: Sequence[Network],
        within: Tolerance,
        counts_heat: bool,
        count: int,
        stream: int,
    ) -> list[Prospect]:
        """Sums up `count` builds of each network. Stream 0 has those that are reported."""
        return [
            Builds(problem, network)
            .outcome(within.drawn(problem, network, count if network else 1, stream))
            .prospects[counts_heat]
            for network in map(within.trimming.applied, networks)
        ]


def filtering_excess(problem: Problem, network: Network, values: Floats) -> Floats:
    """Returns, by build, how far a rejection or an isolation falls short, as 0.01 a dB."""
    excess = problem.isolation_excess(network, values)
    if not (stops := problem.stops):
        return excess / 100
    samples, respond = stops.problem.samples.thinned(STOP_SAMPLES), stops.problem.responses
    floors = 10 ** (np.array(stops.rejections) / 10)
    if len(values) > 4 * _PILOT:
        leaks = respond(network, values[: 2 * _PILOT], samples)[1] * floors[samples.band]
        samples = samples[np.unique(leaks.argmax(axis=1))]
    leaks = np.concatenate(
        [
            (respond(network, values[own], samples)[1] * floors[samples.band]).max(axis=1)
            for own in _chunks(len(values), len(samples))
        ]
    )
    return np.asarray(np.maximum(excess, 10 * np.log10(leaks + 1e-30)) / 100)


def excess_over_goals(
    problem: Problem, network: Network, values: Floats, samples: Samples
) -> Floats:
    """Returns, by build, the most by which it misses a goal at these samples; 0 or less passes."""
    excess = np.abs(problem.responses(network, values, samples)[0]) - problem.goals[samples.band]
    return np.asarray(np.maximum(excess.max(axis=1), filtering_excess(problem, network, values)))


def wilson(passed: float, count: int) -> tuple[float, float]:
    """The 95 % interval of a share: Wilson, J. Am. Stat. Assoc., 1927."""
    square = _Z95**2
    middle = (passed + square / 2) / (count + square)
    half = _Z95 * math.sqrt(passed * (count - passed) / count + square / 4) / (count + square)
    return max(middle - half, 0.0), min(middle + half, 1.0)


def spread_of(worst: Floats, passed: int | None, most: float, corner: tuple[int, ...]) -> Spread:
    """Sums up builds by their `worst` |Γ|. So many `passed`, and `most` is the corner's |Γ|."""
    low, high = (None, None) if passed is None else wilson(passed, len(worst))
    percentiles = objectives.vswr(np.percentile(worst, PERCENTILES)).tolist()
    return Spread(
        builds=len(worst),
        yield_share=None if passed is None else passed / len(worst),
        yield_low=low,
        yield_high=high,
        vswr_percentiles=dict(zip(map(str, PERCENTILES), percentiles, strict=True)),
        corner_vswr=float(objectives.vswr(most)),
        corner=corner,
    )


def spread(
    problem: Problem, elements: Sequence[Element], tolerance: Tolerance
) -> tuple[Spread, tuple[Sensitivity, ...], tuple[Prospect, Prospect]]:
    """Returns the spread by Monte Carlo and at the corners, each value's effect, and prospects."""
    builds = Builds(problem, elements, is_shown=True)
    shares, count = tolerance.shares(elements), tolerance.builds
    varied = np.flatnonzero(shares)
    if varied.size <= _MOST_CORNERS:
        own = np.array(list(itertools.product((-1, 1), repeat=varied.size)))
    else:
        own = np.random.default_rng(tolerance.seed).choice((-1, 1), (2**_MOST_CORNERS, varied.size))
    signs = np.zeros((len(own), shares.size), dtype=np.intp)
    signs[:, varied] = own
    alone = np.eye(shares.size)[varied]
    extremes = 1 + np.vstack((signs, alone, -alone)) * shares
    drawn = tolerance.factors(elements, count, 0)
    factors = np.concatenate((drawn.T, extremes.T), axis=1, dtype=np.float64).T
    values = built_values(problem, elements, factors)
    worst, over, prospects = builds.outcome(values[:count])
    corners, singly = np.split(builds.sizes(values[count:]).max(axis=1), [len(signs)])
    singly = singly.reshape(2, -1).max(axis=0)
    passed = int((over <= 0).sum()) if problem.has_vswr_goal or problem.has_isolation else None
    found = spread_of(worst, passed, corners.max(), tuple(signs[corners.argmax()].tolist()))
    places = tunables(elements)
    sensitivities = tuple(
        Sensitivity(
            element=places[k][0],
            quantity=places[k][1],
            error=float(shares[k]),
            worst_vswr=float(objectives.vswr(size)),
        )
        for k, size in zip(varied, singly, strict=True)
    )
    return found, sensitivities, prospects


def failing_share(
    problem: Problem, elements: Sequence[Element], tolerance: Tolerance, count: int = 4000
) -> float:
    """Returns the share of the builds that miss a goal, with their mean |Γ| to break a tie.

    Its builds are not those of `spread`, or the best of many designs would flatter itself.
    """
    elements = tolerance.trimming.applied(elements)
    values = tolerance.drawn(problem, elements, min(tolerance.builds, count), 1)
    worst, over, _ = Builds(problem, elements).outcome(values)
    failing = np.mean(over > 0)
    return float(failing + (1 if failing == 1 else 0.01) * worst.mean())
