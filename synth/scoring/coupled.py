"""An antenna with a network on each of several ports, or between them.

The branches are solved together, by their waves: the antenna's S matrix sends back what the
branches then reflect. Nothing here is shared with the compiled search.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from objectives import Band, Response
from synth.arrays import Complexes, Flags, Floats, Indices
from synth.chain_matrix import input_impedance
from synth.loads.load import Load, from_reflection
from synth.loads.terminals import PortEnd, PortLoad, Terminal, Terminals, ohms_of
from synth.loads.waves import Termination, Waves, absorbed, adjoint, diagonal, incident, terminated
from synth.networks.batch import many
from synth.networks.cascade import Plane, planes
from synth.networks.chain import Chain
from synth.networks.elements import Element, Network, network_abcd
from synth.networks.resistor import Short
from synth.quantities.units import REFERENCE
from synth.scoring.bench import Bench
from synth.scoring.ports import Coupling
from synth.scoring.problem import Flows, Problem, Sought, Stops
from synth.scoring.samples import Samples

_MOST_AT_ONCE = 400_000  # entries of matrices
_ISOLATION_SAMPLES = 7
_LEAST_COUPLING = 1e-30
_ROUNDING = 1e-8  # of the power, which a sharp resonance makes of the last digits


@dataclass(frozen=True, eq=False)
class Branch:
    """What hangs on one terminal: its elements, and beyond them the `end`.

    Attributes:
        end: The source, if it is fed.
        power: The watts that are available from that.
        chain: Its balun, and whether it is balanced. Any feed line is the antenna's.
    """

    terminal: Terminal
    end: Load | PortEnd
    power: float = 0.0
    chain: Chain = Chain()  # noqa: RUF009 (it is frozen)

    @property
    def is_fed(self) -> bool:
        return isinstance(self.end, Load)

    def ohms(self, frequency: Floats) -> Any:
        """Returns the end's ohms at these Hz, as `terminated` takes them."""
        return self.end.impedance(frequency) if isinstance(self.end, Load) else ohms_of(self.end)

    def own(self, elements: Network) -> list[Element]:
        return [each for each in elements if each.ports == self.terminal]


def terminations(branches: Sequence[Branch], elements: Network, frequency: Floats) -> Termination:
    """Returns each branch's termination, on a last axis after those of its values and the Hz."""
    own: dict[Terminal | None, list[Element]] = {branch.terminal: [] for branch in branches}
    for element in elements:
        own[element.ports].append(element)
    each = [
        terminated(network_abcd(own[x.terminal], math.tau * frequency), x.ohms(frequency))
        for x in branches
    ]
    shape = np.broadcast_shapes(frequency.shape, *(np.shape(own.gamma) for own in each))
    whole = np.empty((len(Termination._fields), *shape, len(each)), dtype=complex)
    for k, termination in enumerate(each):
        whole[0, ..., k], whole[1, ..., k], whole[2, ..., k] = termination
    return Termination(*whole)


def matched(waves: Waves, ends: Termination) -> tuple[Complexes, Complexes]:
    """Returns S from every branch's end to every other, and the waves into the antenna for each."""
    entering = incident(waves.s, ends.gamma, diagonal(ends.passed))
    return diagonal(ends.mismatch) + ends.passed[..., None] * (waves.s @ entering), entering


class _Solution(NamedTuple):
    """The waves for a watt from each sample's own source, by point, terminal and drive.

    A point is one state at one frequency. `pick` gives each sample's point and drive.
    """

    waves: Waves
    ends: Termination
    entering: Complexes
    pick: tuple[Indices, Indices]
    driven: Indices

    def by_sample(self, waves: Complexes) -> Complexes:
        """Returns such waves by sample and terminal."""
        return np.asarray(waves.mT[..., *self.pick, :])

    @property
    def leaving(self) -> Complexes:
        return self.by_sample(self.waves.s @ self.entering)

    def power(self, form: Complexes) -> Floats:
        """Returns the share of the power that a form stands for, by sample."""
        watts = (self.entering.conj() * (form @ self.entering)).real.sum(axis=-2)
        return np.asarray(np.clip(watts[..., *self.pick], 0, 1))

    @property
    def returned(self) -> Complexes:
        """The waves into each branch's end, by sample. The driven one's is its reflection."""
        point, samples = self.pick[0], np.arange(len(self.driven))
        waves = self.ends.passed[..., point, :] * self.leaving
        waves[..., samples, self.driven] += self.ends.mismatch[..., point, self.driven]
        return np.asarray(waves)

    @property
    def reflection(self) -> Complexes:
        return np.asarray(self.returned[..., np.arange(len(self.driven)), self.driven])


@dataclass(frozen=True, eq=False)
class CoupledProblem(Problem):
    """Each band names its port, and each element its branch.

    The `load` and the `source` are those of the first fed port with nothing fitted. `isolations`
    are the goals in dB, by pair of ports.
    """

    branches: tuple[Branch, ...] = ()
    isolations: Mapping[tuple[int, int], float] = field(default_factory=dict)

    @cached_property
    def terminals(self) -> list[Terminals]:
        """The antenna in each state."""
        return [load.terminals for load in self.states if isinstance(load, PortLoad)]

    @cached_property
    def fed(self) -> dict[int, int]:
        """The index of each fed port's branch."""
        return {x.terminal[0]: k for k, x in enumerate(self.branches) if x.is_fed}

    @cached_property
    def leaders(self) -> Indices:
        """For each branch, the index of that whose parts it copies; or else its own."""
        terminals, twins = [branch.terminal for branch in self.branches], self.wiring.twins
        firsts = (own if own[1:] else (twins.get(own[0], own[0]),) for own in terminals)
        return np.array(list(map(terminals.index, firsts)), dtype=np.intp)

    @cached_property
    def driven(self) -> Indices:
        """The index of the branch that each band is for."""
        return np.array([self.fed[band.port or 0] for band in self.bands])

    @cached_property
    def emphasis(self) -> Floats:
        """As for one port, but the strictest goal of each port counts the same."""
        strictest = [self.goals[self.driven == k].min() for k in self.driven]
        return np.asarray(np.multiply([band.emphasis for band in self.bands], strictest))

    @property
    def has_isolation(self) -> bool:
        return bool(self.isolations)

    @property
    def has_shares(self) -> bool:
        return True

    @property
    def unfitted(self) -> list[Element]:
        """A gap in a wire is closed until a part is put in it."""
        is_closed = self.terminals[0].antenna.unfitted == "short"
        gaps = (x.terminal for x in self.branches if x.end == "open" and not x.terminal[1:])
        return [Short(ports=terminal) for terminal in gaps if is_closed]

    def without_filtering(self) -> "CoupledProblem":
        return replace(self, stops=None, isolations={})

    def points(self, samples: Samples) -> tuple[Floats, Waves, Indices]:
        """Returns the Hz and the waves of each distinct state and frequency, and each sample's."""
        states = np.array([band.state for band in self.bands])[samples.band]
        keys, point = np.unique(states + 1j * samples.frequency, return_inverse=True)
        each = [self.terminals[k].waves(keys.imag[keys.real == k]) for k in np.unique(states)]
        return keys.imag, Waves(*np.concatenate(each, axis=1)) if each[1:] else each[0], point

    def at(self, band: Indices, frequency: Floats) -> Samples:
        """Each sample's load is that of its port with `REFERENCE` ohms on every other terminal."""
        driven, source = self.driven[band], np.empty(frequency.size, dtype=complex)
        for k in np.unique(driven):
            source[driven == k] = self.branches[k].ohms(frequency[driven == k])
        _, waves, point = self.points(Samples(band, frequency, source, source))
        load = from_reflection(waves.s[point, driven, driven], REFERENCE)
        return Samples(band, frequency, load, source)

    def _solved(self, elements: Network, samples: Samples) -> _Solution:
        (hertz, waves, point), driven = self.points(samples), self.driven[samples.band]
        count = len(self.branches)
        cases, case = np.unique(point * count + driven, return_inverse=True)
        points, ports = np.divmod(cases, count)
        drives = np.arange(cases.size) - points.searchsorted(points)
        ends = terminations(self.branches, elements, hertz)
        sent = np.zeros((*ends.passed.shape, drives.max() + 1), dtype=complex)
        sent[..., points, ports, drives] = ends.passed[..., points, ports]
        entering = incident(waves.s, ends.gamma, sent)
        return _Solution(waves, ends, entering, (point, drives[case]), driven)

    def respond(self, elements: Sequence[Element], samples: Samples) -> Response:
        solved = self._solved(elements, samples)
        efficiency, radiated = solved.power(solved.waves.accepted), None
        if self.sought is Sought.RADIATED:
            radiated = np.minimum(solved.power(solved.waves.radiated), efficiency)
        return Response(
            bands=self.bands,
            band=samples.band,
            frequency=samples.frequency,
            reflection=solved.reflection,
            efficiency=efficiency,
            radiated=radiated,
        )

    def radiated(self, response: Response) -> Floats | None:
        return response.radiated

    def _by_rows(
        self, network: Network, values: Floats, samples: Samples, figure: Callable[[_Solution], Any]
    ) -> Any:
        """Returns a figure by sample for each row of values, which are solved a few at a time."""
        rows = values.reshape(math.prod(values.shape[:-1]), -1)
        size = max(
            _MOST_AT_ONCE // (np.unique(samples.frequency).size * len(self.branches) ** 2), 1
        )
        pieces = []
        for own in np.split(rows, range(size, len(rows), size)):
            found = figure(self._solved(many(network, own), samples))
            pieces.append(np.broadcast_to(found, (len(own), *found.shape[-2:])))
        return np.concatenate(pieces).reshape(*values.shape[:-1], *pieces[0].shape[1:])

    def responses(
        self, network: Network, values: Floats, samples: Samples
    ) -> tuple[Complexes, Floats]:
        def both(solved: _Solution) -> Complexes:
            form = (
                solved.waves.radiated if self.sought is Sought.RADIATED else solved.waves.accepted
            )
            return np.stack((solved.reflection, solved.power(form)), axis=-1)

        found = self._by_rows(network, values, samples, both)
        return found[..., 0], found[..., 1].real

    def powers(self, samples: Samples) -> Floats:
        return np.array([branch.power for branch in self.branches])[self.driven[samples.band]]

    def sides(self, elements: Network, samples: Samples) -> list[tuple[Plane, Plane]]:
        solved, found = self._solved(elements, samples), {}
        a, b = solved.by_sample(solved.entering), solved.leaving
        volts, amperes = (a + b) * math.sqrt(2 * REFERENCE), (a - b) * math.sqrt(2 / REFERENCE)
        for k, branch in enumerate(self.branches):
            at_antenna = volts[..., k], amperes[..., k]
            own = planes(branch.own(elements), math.tau * samples.frequency, at_antenna)
            found[branch.terminal] = pairwise(own)
        return [next(found[element.ports or ()]) for element in elements]

    def flows(self, elements: Network, sample: Samples) -> Flows:
        solved = self._solved(elements, sample)
        waves = solved.waves
        delivered, heat = (solved.power(form).item() for form in (waves.accepted, waves.line_heat))
        into_ends = solved.power(absorbed(waves.s) - waves.accepted - waves.line_heat).item()
        others = np.delete(solved.returned[0], solved.driven)
        coupled = into_ends + float((np.abs(others) ** 2).sum())
        return Flows(delivered, coupled * (coupled > _ROUNDING), heat)

    def couplings(self, elements: Network, response: Response) -> tuple[Coupling, ...]:
        if len(self.fed) < 2:
            return ()
        samples = Samples(
            response.band, response.frequency, response.reflection, response.reflection
        )
        (hertz, waves, point), driven = self.points(samples), self.driven[response.band]
        s, entering = matched(waves, terminations(self.branches, elements, hertz))
        form = waves.radiated if self.sought is Sought.RADIATED else waves.accepted
        overlaps = np.abs(adjoint(entering) @ form @ entering)
        powers = overlaps.diagonal(axis1=1, axis2=2)
        both = np.array(
            [np.abs(s) ** 2, overlaps**2 / (powers[:, None] * powers[..., None] + 1e-300)]
        )
        worst = np.zeros((2, *s.shape[1:]))
        for k in np.unique(driven):
            own = both[:, np.unique(point[driven == k])]
            worst[:, k] = np.maximum(own[:, :, k], own[..., k]).max(axis=1)
        worst, found = np.maximum(worst, worst.mT), []
        for pair in combinations(sorted(self.fed), 2):
            coupling, correlation = worst[:, self.fed[pair[0]], self.fed[pair[1]]].tolist()
            decibels, goal = (
                -10 * math.log10(max(coupling, _LEAST_COUPLING)),
                self.isolations.get(pair),
            )
            found.append(
                Coupling(
                    ports=pair,
                    worst_isolation_db=decibels,
                    worst_correlation=min(correlation, 1.0),
                    goal_db=goal,
                    meets_goal=None if goal is None else decibels >= goal,
                )
            )
        return tuple(found)

    @cached_property
    def isolation_goals(self) -> Floats:
        """The least dB between each two branches; minus infinity where there is no goal."""
        goals = np.full((len(self.branches),) * 2, -np.inf)
        for (one, other), goal in self.isolations.items():
            goals[self.fed[one], self.fed[other]] = goals[self.fed[other], self.fed[one]] = goal
        return goals

    def isolation_excess(self, network: Network, values: Floats) -> Floats:
        if not self.isolations:
            return super().isolation_excess(network, values)

        def excess(solved: _Solution) -> Floats:
            decibels = 10 * np.log10(np.abs(solved.returned) ** 2 + _LEAST_COUPLING)
            return np.asarray(
                (decibels + self.isolation_goals[solved.driven]).max(-1, keepdims=True)
            )

        samples = self.samples.thinned(_ISOLATION_SAMPLES)
        return np.asarray(self._by_rows(network, values, samples, excess).max(axis=(1, 2)))

    def bench(self) -> Bench:
        return _Ports(self, self.centers).read()

    def alone(self, port: int, elements: Network) -> Problem:
        """Returns a fed port's own problem, with the elements of the other branches in place."""
        k, stops = self.fed[port], None
        branch, others = self.branches[k], partial(reflections, self.branches, elements)
        assert isinstance(branch.end, Load)
        load, *states = (self._as_seen(state, k, others) for state in range(len(self.terminals)))
        if self.stops and port in {band.port for band in self.stops.problem.bands}:
            stopped = self.stops.problem
            assert isinstance(stopped, CoupledProblem)
            goals = zip(stopped.bands, self.stops.rejections, strict=True)
            own = tuple(goal for band, goal in goals if band.port == port)
            stops = Stops(stopped.alone(port, elements), own)
        return Problem(
            load=load,
            source=branch.end,
            bands=tuple(replace(band, port=None) for band in self.bands if band.port == port),
            others=tuple(states),
            stops=stops,
            ratings=replace(self.ratings, power=branch.power),
            chain=branch.chain,
            sought=self.sought,
            wiring=replace(
                self.wiring, fed=(port,), ends={}, bridges=(), is_coupled=False, twins={}
            ),
            other_span=self.whole_span,
        )

    def _as_seen(self, state: int, index: int, others: Callable[[Floats], Complexes]) -> Load:
        load = PortLoad(self.terminals[state], index, others)
        load.warnings, load.notes = self.states[state].warnings, self.states[state].notes
        return load

    def port_views(self, elements: Network) -> list[tuple[Problem, Network]]:
        ports = sorted({band.port for band in self.bands if band.port})
        return [(self.alone(k, elements), self.wiring.branch(elements, (k,))) for k in ports]

    def widen_spot_bands(self) -> Problem:
        """Each port's single frequencies are widened as far as that port's data is usable."""
        widened: dict[int | None, Iterator[Band]] = {
            own.wiring.fed[0]: iter(own.widen_spot_bands().bands) for own, _ in self.port_views([])
        }
        bands = (replace(next(widened[band.port]), port=band.port) for band in self.bands)
        return replace(self, bands=tuple(bands))

    def warnings(self) -> list[str]:
        return [text for own, _ in self.port_views([]) for text in own.warnings()]


def reflections(branches: Sequence[Branch], elements: Network, frequency: Floats) -> Complexes:
    """Returns the reflection that each terminal sees, by frequency in Hz and terminal."""
    return np.asarray(terminations(branches, elements, frequency).gamma)


class _Ports(NamedTuple):
    """An antenna with some elements `fitted`, and an analyser on the port of each centre."""

    problem: CoupledProblem
    centers: Samples
    fitted: tuple[Element, ...] = ()

    def read(self) -> "_CoupledBench":
        """The branches are built in turn, so those after the last that is fitted are open."""
        problem, hertz = self.problem, self.centers.frequency
        terminals = [branch.terminal for branch in problem.branches]
        begun = terminals.index(self.fitted[-1].ports or ()) + 1 if self.fitted else 0
        branches = [
            replace(each, end="open") if each.is_fed and k >= begun else each
            for k, each in enumerate(problem.branches)
        ]
        driven, s = problem.driven[self.centers.band], problem.terminals[0].waves(hertz).s
        own = np.arange(len(branches)) == driven[:, None]
        gamma = reflections(branches, self.fitted, hertz) * ~own
        seen = ((s @ incident(s, gamma, own[..., None] + 0j))[..., 0] * own).sum(axis=-1)
        ohms = from_reflection(seen, REFERENCE)
        if begun:
            matrix = network_abcd(branches[begun - 1].own(self.fitted), math.tau * hertz)
            ohms = np.where(own[:, begun - 1], input_impedance(matrix, ohms), ohms)
        return _CoupledBench(hertz, ohms, self)


@dataclass(frozen=True, eq=False)
class _CoupledBench(Bench):
    """A part on a port that is not fed is read at the bare terminals of one that is."""

    ports: _Ports

    def with_fitted(self, element: Element) -> Bench:
        return self.ports._replace(fitted=(*self.ports.fitted, element)).read()

    def at(self, center: int) -> Bench:
        one = super().at(center)
        own = self.ports._replace(centers=self.ports.centers[np.array([center])])
        return _CoupledBench(one.frequency, one.ohms, own)

    def shows(self, element: Element) -> Flags:
        is_own = np.array([(self.port(k),) == element.ports for k in range(self.frequency.size)])
        return is_own if is_own.any() else ~is_own

    def port(self, center: int) -> int | None:
        return self.ports.problem.bands[int(self.ports.centers.band[center])].port
