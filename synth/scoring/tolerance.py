"""How a design fares when its parts are not quite their values."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import objectives
from synth.arrays import Floats, Indices
from synth.networks.batch import tunables
from synth.networks.elements import Element, Network
from synth.networks.trimming import Trimming, trim_of
from synth.parts.trim import PRECISION
from synth.scoring.details import Sensitivity, Spread
from synth.scoring.problem import Problem, Samples
from synth.scoring.refine import with_resonances
from synth.scoring.steps import built_values

_PILOT, _FINE, _CHUNK = 96, 64, 20_000
# A build is first scored at a few frequencies, which find the pilot builds' worst |Γ| to this.
_CLOSE = 0.004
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

    def factors(self, elements: Sequence[Element], count: int, stream: int) -> Floats:
        """Returns the factors on the values in `count` builds. Each stream is independent."""
        rng, shares = np.random.default_rng([self.seed, stream]), self.shares(elements)
        size = count, shares.size
        draws = rng.standard_normal(size) / 3 if self.is_normal else rng.uniform(-1, 1, size)
        return np.asarray(np.maximum(1 + shares * draws, 0.01))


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
        self.samples, self._peaks = every.thinned(_FINE), list[int]()
        if is_shown:
            peak = every[np.array([np.abs(problem.respond(elements, every).reflection).argmax()])]
            self.samples = own = self.samples.merged(peak)
            self._peaks += np.flatnonzero(own.frequency == peak.frequency).tolist()
        self.goals = problem.goals[self.samples.band]

    def sizes(self, values: Floats, at: Indices | None = None) -> Floats:
        """Returns |Γ| by build and sample, at all the samples or only those `at`."""
        samples = self.samples if at is None else self.samples[at]
        count = max(_CHUNK // len(samples), 1)
        pieces = [
            np.abs(self.problem.responses(self.elements, values[k : k + count], samples)[0])
            for k in range(0, len(values), count)
        ]
        return np.where(samples.dead, 1.0, np.concatenate(pieces))

    def critical_samples(self, pilot: Floats) -> Indices:
        """The few samples at which these builds are at, or close to, their worst."""
        sizes = self.sizes(pilot)
        # Bands with other goals are other questions.
        groups = [np.flatnonzero(self.goals == goal) for goal in np.unique(self.goals)]
        chosen = list(self._peaks)
        for group in groups:
            near = sizes[:, group] >= sizes[:, group].max(axis=1, keepdims=True) - _CLOSE
            while len(near):
                chosen.append(group[best := int(near.sum(axis=0).argmax())])
                near = near[~near[:, best]]
        return np.unique(chosen)

    def worst(self, values: Floats) -> tuple[Floats, Floats]:
        """Returns each build's worst |Γ|, and the most by which it misses a goal."""
        few = self.critical_samples(values[:_PILOT])
        sizes = self.sizes(values, few)
        worst, over = sizes.max(axis=1), (sizes - self.goals[few]).max(axis=1)
        # Those that barely pass are looked at everywhere.
        if (close := np.flatnonzero((over <= 0) & (over > -2 * _CLOSE))).size:
            sizes = self.sizes(values[close])
            worst[close], over[close] = sizes.max(axis=1), (sizes - self.goals).max(axis=1)
        return worst, np.maximum(over, filtering_excess(self.problem, self.elements, values))


def filtering_excess(problem: Problem, network: Network, values: Floats) -> Floats:
    """Returns, by build, how far a rejection or an isolation falls short, as 0.01 a dB."""
    excess = problem.isolation_excess(network, values)
    if not problem.stops:
        return excess / 100
    samples, respond = (
        problem.stops.problem.samples.thinned(_FINE // 4),
        problem.stops.problem.responses,
    )
    goals = np.array(problem.stops.rejections)[samples.band]
    chunks = (values[k : k + 256] for k in range(0, len(values), 256))
    passed = np.concatenate([respond(network, each, samples)[1] for each in chunks])
    short = (goals + 10 * np.log10(passed + 1e-30)).max(axis=1)
    return np.asarray(np.maximum(excess, short) / 100)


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
) -> tuple[Spread, tuple[Sensitivity, ...]]:
    """Returns the spread by Monte Carlo and at the corners, and the sensitivity to each value."""
    builds = Builds(problem, elements, is_shown=True)
    built = partial(built_values, problem, elements)
    shares, count = tolerance.shares(elements), tolerance.builds
    worst, over = builds.worst(tolerance.drawn(problem, elements, count, 0))
    varied = np.flatnonzero(shares)
    if varied.size <= _MOST_CORNERS:
        own = np.array(list(itertools.product((-1, 1), repeat=varied.size)))
    else:
        own = np.random.default_rng(tolerance.seed).choice((-1, 1), (2**_MOST_CORNERS, varied.size))
    signs = np.zeros((len(own), shares.size), dtype=np.intp)
    signs[:, varied] = own
    corners = builds.sizes(built(1 + signs * shares)).max(axis=1)
    singly = [
        builds.sizes(built(1 + np.outer((-1, 1), shares * (np.arange(shares.size) == k)))).max()
        for k in varied
    ]
    passed = int((over <= 0).sum()) if problem.has_vswr_goal or problem.has_isolation else None
    found = spread_of(worst, passed, corners.max(), tuple(signs[corners.argmax()].tolist()))
    places = tunables(elements)
    return found, tuple(
        Sensitivity(
            element=places[k][0],
            quantity=places[k][1],
            error=float(shares[k]),
            worst_vswr=float(objectives.vswr(size)),
        )
        for k, size in zip(varied, singly, strict=True)
    )


def failing_share(
    problem: Problem, elements: Sequence[Element], tolerance: Tolerance, count: int = 4000
) -> float:
    """Returns the share of the builds that miss a goal, with their mean |Γ| to break a tie.

    Its builds are not those of `spread`, or the best of many designs would flatter itself.
    """
    elements = tolerance.trimming.applied(elements)
    values = tolerance.drawn(problem, elements, min(tolerance.builds, count), 1)
    worst, over = Builds(problem, elements).worst(values)
    failing = np.mean(over > 0)
    return float(failing + (1 if failing == 1 else 0.01) * worst.mean())
