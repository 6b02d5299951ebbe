"""A load, a source and bands: what a network is scored against."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from objectives import Band, Response
from synth.antennas.feeding import element_of, fed
from synth.arrays import Complexes, Floats, Indices
from synth.errors import InputError
from synth.loads.cascaded import Cascaded
from synth.loads.load import (
    EDGE_TOLERANCE,
    Load,
    beyond_of,
    doubts_about,
    kept_share,
    points_in,
    prepared,
    radiated_share,
    takes_no_power,
    traits,
    with_shares_of,
)
from synth.networks.batch import responses
from synth.networks.cascade import Plane, cascade, planes
from synth.networks.chain import Chain, line_efficiency, one_leg
from synth.networks.elements import Element, Network, changes_antenna
from synth.networks.rods import Rod
from synth.quantities.units import format_band, format_frequency, format_impedance
from synth.scoring.bench import Bench
from synth.scoring.measures import Measure
from synth.scoring.ports import Coupling, Wiring
from synth.scoring.samples import Samples as Samples

# Cosine spacing crowds the edges as ripple does: eight samples a ripple at 20 sections.
_FILL = (1 - np.cos(np.linspace(0, np.pi, 161)[1:-1])) / 2
# A band with fewer points of a sweep is a guess, if the load moves by this much |Γ| between them.
FEW_POINTS, COARSE_STEP = 5, 0.02
# An analyser's error can take |S11| a little over 1, but not as far as this.
_FAR_OVER = 1.1
_RECALIBRATE = "recalibrate the analyser and measure again, or choose a band without those points."


class Sought(Enum):
    """Which power the efficiency of a search is of."""

    ENTERING = auto()  # all that goes into the port
    KEPT = auto()  # less what leaves by the antenna's other ports
    RADIATED = auto()


class Flows(NamedTuple):
    """Shares of the available power: into the antenna, out of its other ports, and into cable."""

    delivered: float
    coupled: float
    feedline: float


@dataclass(frozen=True, kw_only=True)
class Ratings:
    """The watts that are available, and the most peak volts, amperes and watts in any part.

    Attributes:
        knows_power: Whether the power is more than a default that may be far from the truth.
    """

    power: float = 100.0
    knows_power: bool = False
    voltage: float = math.inf
    current: float = math.inf
    heat: float = math.inf

    def __bool__(self) -> bool:
        return min(self.voltage, self.current, self.heat) < math.inf


@dataclass(frozen=True, eq=False)
class Stops:
    """Stop bands as a problem of their own, with the least rejection of each in dB."""

    problem: "Problem"
    rejections: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be matched, to what, and where. `others` are the load's further states.

    This is the problem of one ladder. `CoupledProblem` overrides what differs with several.

    Attributes:
        wiring: The ports that its designs tell of.
        other_span: The Hz of other ports' bands, at which its parts must be known too.
        measures: The user's own figures, and any limits on figures of the response.
    """

    load: Load
    source: Load
    bands: tuple[Band, ...]
    others: tuple[Load, ...] = ()
    stops: Stops | None = None
    ratings: Ratings = Ratings()
    chain: Chain = Chain()  # noqa: RUF009 (it is frozen)
    sought: Sought = Sought.KEPT
    wiring: Wiring = Wiring()  # noqa: RUF009 (it is frozen)
    other_span: tuple[float, ...] = ()
    measures: tuple[Measure, ...] = ()

    def __post_init__(self) -> None:
        for end in ("load", "source"):
            object.__setattr__(self, end, prepared(getattr(self, end), self.bands))
        object.__setattr__(
            self, "others", tuple(prepared(each, self.bands) for each in self.others)
        )

    @cached_property
    def emphasis(self) -> Floats:
        """The factor on each band's |Γ| in a worst-case score: weight over the goal's |Γ|."""
        return np.array([band.emphasis for band in self.bands])

    @cached_property
    def goals(self) -> Floats:
        """The most |Γ| that meets each band's VSWR goal, or 1 where it has none."""
        return np.array([1 - 2 / ((band.vswr or math.inf) + 1) for band in self.bands])

    @property
    def has_vswr_goal(self) -> bool:
        return any(band.vswr for band in self.bands)

    @property
    def has_filtering(self) -> bool:
        """Whether any power is to be kept out: of a stop band, or of another port."""
        return self.stops is not None or self.has_isolation

    @property
    def has_constraints(self) -> bool:
        return any(each.function and each.most < math.inf for each in self.measures)

    @property
    def has_isolation(self) -> bool:
        return False

    @property
    def has_goal(self) -> bool:
        """Whether there is a VSWR goal or any filtering. A rating is a limit, and no goal."""
        return self.has_vswr_goal or self.has_filtering

    @property
    def has_shares(self) -> bool:
        """Whether some of the power that enters the load does not count."""
        return self.samples.useful is not None

    @property
    def is_spot(self) -> bool:
        """Whether every band is a single frequency."""
        return all(band.low == band.high for band in self.bands)

    def without_ratings(self) -> "Problem":
        """Returns the problem at the same power, with no limit on any part's stress."""
        unlimited = Ratings(power=self.ratings.power, knows_power=self.ratings.knows_power)
        return replace(self, ratings=unlimited)

    @property
    def unfitted(self) -> list[Element]:
        """The elements of the antenna with no network."""
        return []

    def without_filtering(self) -> "Problem":
        return replace(self, stops=None)

    def without_vswr_goals(self) -> "Problem":
        return self.with_bands([replace(band, vswr=None) for band in self.bands])

    @property
    def states(self) -> tuple[Load, ...]:
        return self.load, *self.others

    def with_bands(self, bands: Sequence[Band]) -> Self:
        """Returns the problem in other bands, each of which is copied for every state."""
        first = [band for band in bands if not band.state]
        copies = (replace(band, state=k) for k in range(len(self.states)) for band in first)
        return replace(self, bands=tuple(copies))

    def map_loads(self, change: Callable[[Load], Load]) -> "Problem":
        """Returns the problem with every state of the load changed, in the stop bands too."""
        stops = self.stops and replace(self.stops, problem=self.stops.problem.map_loads(change))
        return replace(
            self, load=change(self.load), others=tuple(map(change, self.others)), stops=stops
        )

    def behind_chain(self) -> "Problem":
        """Returns the problem that the searched parts face, with the chain in its load."""
        chain, own = self.chain, replace(self, chain=Chain()) if self.chain != Chain() else self
        if chain.is_balanced:
            return _of_one_leg(own)
        return own.map_loads(lambda load: Cascaded(load, chain.fixed_abcd)) if chain.fixed else own

    def _by_state(
        self, figure: Callable[[Load, Floats], Any], band: Indices, frequency: Floats
    ) -> Any:
        """Returns a figure of each sample's state of the load; None if no state has it."""
        if not self.others:
            return figure(self.load, frequency)
        state, found = np.array([each.state for each in self.bands])[band], None
        for index in np.unique(state):
            if (own := figure(self.states[index], frequency[state == index])) is not None:
                found = np.ones(frequency.size, own.dtype) if found is None else found
                found[state == index] = own
        return found

    def line_efficiency(self, band: Indices, frequency: Floats) -> Floats:
        """Returns the share of the feed line's power that reaches the antenna, by sample."""
        if not self.chain.feedline:
            return np.ones(frequency.size)
        return np.asarray(self._by_state(line_efficiency, band, frequency))

    def beyond_network(self, band: Indices, frequency: Floats) -> Floats:
        """Returns the share of the power out of the network that the antenna keeps, by sample."""
        kept = self._by_state(kept_share, band, frequency)
        return self.line_efficiency(band, frequency) * (1 if kept is None else kept)

    def radiated(self, response: Response) -> Floats | None:
        """Returns the share of the available power that radiates by sample, if that is known."""
        if response.radiated is not None:
            return response.radiated
        own = self._by_state(radiated_share, response.band, response.frequency)
        return None if own is None else own * response.efficiency

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest edge in Hz."""
        return min(band.low for band in self.bands), max(band.high for band in self.bands)

    @property
    def whole_span(self) -> tuple[float, float]:
        """The lowest and the highest edge in Hz, of every port's bands and stop bands."""
        edges = *self.span, *self.other_span, *(self.stops.problem.span if self.stops else ())
        return min(edges), max(edges)

    @property
    def center(self) -> float:
        """Arithmetic centre of the span in Hz."""
        return sum(self.span) / 2

    @property
    def geometric_center(self) -> float:
        """Geometric centre of the span in Hz."""
        return math.sqrt(math.prod(self.span))

    @property
    def source_ohms(self) -> float:
        """The source's resistance at the centre, in ohms."""
        return float(self.middle.source[0].real)

    @cached_property
    def samples(self) -> Samples:
        """The data's in-band points and the band edges, with more between them."""
        grids = []
        for band in self.bands:
            own = [points_in(band, end.frequency) for end in (self.states[band.state], self.source)]
            fill = band.low + (band.high - band.low) * _FILL
            grids.append(np.unique(np.concatenate(([band.low, band.high], fill, *own))))
        pieces = [self.at(np.full(grid.size, k), grid) for k, grid in enumerate(grids)]
        for piece in pieces[1:]:
            pieces[0] = pieces[0].merged(piece)
        return pieces[0]

    @cached_property
    def middle(self) -> Samples:
        """The one in-band sample nearest the centre."""
        return self.samples[np.argmin(np.abs(self.samples.frequency - self.center), keepdims=True)]

    def at(self, band: Indices, frequency: Floats) -> Samples:
        """Samples at the given frequencies in Hz, each labelled with its band's index."""
        load = self._by_state(_passive_load, band, frequency)
        shares = (
            self._by_state(share, band, frequency) if is_wanted else None
            for share, is_wanted in (
                (kept_share, self.sought is not Sought.ENTERING),
                (radiated_share, self.sought is Sought.RADIATED),
            )
        )
        return Samples(band, frequency, load, _passive(self.source, frequency, 0), *shares)

    def respond(self, elements: Sequence[Element], samples: Samples) -> Response:
        """The network's response at just these samples."""
        reflection, efficiency = cascade(elements, samples.frequency, samples.load, samples.source)
        if (dead := samples.dead).any():
            reflection = np.where(dead, np.exp(1j * np.angle(reflection)), reflection)
            efficiency = np.where(dead, 0.0, efficiency)
        return Response(
            bands=self.bands,
            band=samples.band,
            frequency=samples.frequency,
            reflection=reflection,
            efficiency=efficiency if samples.kept is None else efficiency * samples.kept,
            radiated=None if samples.radiated is None else efficiency * samples.radiated,
        )

    def responses(
        self, network: Network, values: Floats, samples: Samples
    ) -> tuple[Complexes, Floats]:
        """Returns the reflection and the efficiency that is sought, for each row of values."""
        reflection, efficiency = responses(network, values, *samples.ends)
        return reflection, efficiency if samples.useful is None else efficiency * samples.useful

    def powers(self, samples: Samples) -> Floats | float:
        """Returns the watts that are available at each sample."""
        return self.ratings.power

    def sides(self, elements: Network, samples: Samples) -> list[tuple[Plane, Plane]]:
        """Returns what is on the load's side of each element and on its source's, for a watt."""
        found = planes(elements, math.tau * samples.frequency, (samples.load, 1 + 0 * samples.load))
        volts, amperes = found[-1]
        scale = np.sqrt(8 * samples.source.real) / np.abs(volts + samples.source * amperes)
        return list(pairwise((volts * scale, amperes * scale) for volts, amperes in found))

    def flows(self, elements: Network, sample: Samples) -> Flows:
        """Returns where the power goes that the network passes, at one sample."""
        passed = cascade(elements, *sample.ends)[1].item()
        arrived = passed * self.line_efficiency(sample.band, sample.frequency).item()
        delivered = passed * self.beyond_network(sample.band, sample.frequency).item()
        return Flows(delivered, arrived - delivered, passed - arrived)

    def couplings(self, elements: Network, response: Response) -> tuple[Coupling, ...]:
        """Returns the figures of each pair of fed ports."""
        return ()

    def isolation_excess(self, network: Network, values: Floats) -> Floats:
        """Returns, for each row of values, the most dB by which it misses a goal of isolation."""
        return np.full(len(values), -np.inf)

    @cached_property
    def centers(self) -> Samples:
        """The samples at the centre of each band, in the load's first state."""
        own = [(k, band.center) for k, band in enumerate(self.bands) if not band.state]
        return self.at(*map(np.array, zip(*own, strict=True)))

    def bench(self) -> Bench:
        """Returns the bare antenna on an analyser, at the `centers`."""
        return Bench(self.centers.frequency, self.centers.load)

    def port_views(self, elements: Network) -> list[tuple["Problem", Network]]:
        """Returns each fed port's own problem with all else in place, and its own elements."""
        return [(self, elements)]

    def seen_by(self, elements: Sequence[Element]) -> "Problem":
        """Returns the problem that the elements' ABCD matrices face: a rod changes the antenna."""
        if changes_antenna(elements[1:]):
            raise InputError("a rod is part of the antenna; give one only, as the first element.")
        if not elements or not isinstance(elements[0], Rod):
            return self
        self.check_alive()
        if self.stops:
            raise InputError("a rod is not modelled so far from its band; leave --stop-band out.")
        rod, center = elements[0], float(self.middle.frequency[0])
        # The element is the same metal in every state.
        element = element_of(self.load, rod, center).driven.length / (1 + rod.monopole)
        same = replace(rod, element_length=element) if self.others else rod

        def with_rod(load: Load) -> Load:
            own = fed(load, rod if load is self.load else same, center)
            return with_shares_of(own, beyond_of(load)) if beyond_of(load) else own

        return self.map_loads(with_rod)

    def check_alive(self) -> None:
        """Raises `InputError` unless every state has a resistance throughout the bands."""
        for each in self.states:
            _passive(each, self.samples.frequency[self.samples.dead], 0)

    def narrowed(self, share: float) -> "Problem":
        """Returns the problem with each band cut to `share` of its width, about its centre."""
        return replace(self, bands=tuple(band.narrowed(share) for band in self.bands))

    def widen_spot_bands(self) -> "Problem":
        """Returns the problem with each single frequency widened as far as its data is usable."""
        centers = np.array([band.center for band in self.bands])
        reaches = (centers * rooms_about([*self.states, self.source], centers)).tolist()
        bands = (
            band if band.low < band.high else replace(band, low=band.low - hz, high=band.high + hz)
            for band, hz in zip(self.bands, reaches, strict=True)
        )
        return replace(self, bands=tuple(bands))

    def warnings(self) -> list[str]:
        """What makes the data less than trustworthy in these bands."""
        found = [
            text
            for end in (*self.states, self.source)
            for text in (*end.warnings, *doubts_about(end, *self.span))
        ]
        if (dead := self.samples.frequency[self.samples.dead]).size:
            load = self.states[self.bands[self.samples.band[self.samples.dead][0]].state]
            found.append(
                f"{load.name} has |S11| of 1 or a little more in "
                f"{format_band(dead.min(), dead.max(), 6)}, so its resistance there is not known. "
                f"That counts as full reflection, which no network can cure; {_RECALIBRATE}"
            )
        for end in (*self.states, self.source):
            for band in self.bands:
                count = points_in(band, end.frequency).size
                if end.frequency.size and count < FEW_POINTS and _is_coarse(end, band):
                    found.append(
                        f"{end.name} has {count} point(s) in {format_band(band.low, band.high)}, "
                        "so the load there is interpolated; measure a finer sweep."
                    )
        return found


def _of_one_leg(problem: Problem) -> Problem:
    stops = problem.stops
    return replace(
        problem,
        load=one_leg(problem.load),
        others=tuple(map(one_leg, problem.others)),
        source=one_leg(problem.source),
        stops=stops and replace(stops, problem=_of_one_leg(stops.problem)),
        ratings=replace(problem.ratings, power=problem.ratings.power / 2),
    )


def _is_coarse(load: Load, band: Band) -> bool:
    """Whether the load moves enough between the points around a band to make it a guess."""
    if band.low == band.high and points_in(band, load.frequency).size:
        return False
    first, last = np.searchsorted(load.frequency, (band.low, band.high))
    z = load.impedance(load.frequency[max(first - 1, 0) : last + 1])
    return bool((apart(z[:-1], z[1:]) > COARSE_STEP).any())


def _passive_load(load: Load, frequency: Floats) -> Complexes:
    return _passive(load, frequency, _FAR_OVER)


def _passive(load: Load, frequency: Floats, allowed: float) -> Complexes:
    """Returns the load's ohms. Up to |S11| of `allowed`, a lossless point gets a trace of loss."""
    impedance = load.impedance(frequency)
    if not (dead := takes_no_power(impedance)).any():
        return impedance
    size = np.where(dead, np.abs(impedance - 50) / (np.abs(impedance + 50) + 1e-9), 0)
    if size[worst := int(np.argmax(size))] > allowed:
        raise InputError(
            f"{load.name} has |S11| of {size[worst]:.4g}, with zero or negative resistance at "
            f"{format_frequency(frequency[worst])} ({format_impedance(impedance[worst])}), which "
            f"no passive antenna has; {_RECALIBRATE}"
        )
    reactance = np.where(np.abs(impedance.imag) < 1e-9, 1e-9, impedance.imag)
    return np.where(dead, 1e-13 * np.abs(reactance) + 1j * reactance, impedance)


def rooms_about(ends: list[Load], centers: Floats) -> Floats:
    """Returns how far a band may reach to each side of each centre, as a share of that centre."""
    rooms = np.full(centers.size, min(traits(end).reach for end in ends))
    for end in ends:
        if not (own := end.frequency).size:
            continue
        dead = takes_no_power(end.impedance(own))
        rooms[np.interp(centers, own, dead) > 0] = 0
        # The load is passive between passive points, but not next to one that is not.
        stops = np.convolve(dead, np.ones(3))[1:-1] > 0
        stops[[0, -1]] = True
        rooms = np.minimum(rooms, distance(centers, own[stops]) / centers)
    return np.where(rooms > EDGE_TOLERANCE, rooms, 0.0)


def distance(frequency: Floats, marks: Floats) -> Floats:
    """Returns the distance from each frequency to the nearest of the rising `marks`."""
    after = np.minimum(np.searchsorted(marks, frequency), marks.size - 1)
    return np.asarray(np.abs(marks[[after - 1, after]] - frequency).min(axis=0))


def apart(first: Complexes, second: Complexes) -> Floats:
    """Returns the |Γ| of the second impedance behind a network that matches the first."""
    return np.asarray(np.abs(second - first) / (np.abs(second + first.conj()) + 1e-100))
