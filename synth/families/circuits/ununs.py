"""The ununs that may be tried, and the family of an unun with a capacitor across its input."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

import objectives
from synth.arrays import Complexes, Flags, Floats
from synth.chain_matrix import propagate
from synth.families.circuits.places import Circuit, Option, Place
from synth.networks.unun import Unun, chains_of, nominal_rise, windable
from synth.parts.heating import HOT
from synth.scoring.problem import Problem, Samples

MOST_STACK = 3
# The ratios that are tried lie within this factor of that of the load's impedance to the feed's.
_REACH = 4.0
_HIGH, _HIGHEST_RATIO = 3.0, 100.0
_HIGHEST = 55e6  # Hz
_SAMPLES, _LEADING, _DOUBT = 3, 12, 0.25
# From this reactance over resistance, an unun could match only by resonating with its own strays.
_SHARP = 6.0
_LEADS_DB = 3.0  # of rejection, which a capacitor's own inductance may add


def usual_ratio(problem: Problem) -> float:
    """The load's typical |Z| in the bands, over the feed's."""
    return float(np.median(np.abs(problem.samples.load))) / problem.source_ohms


def suits_unun(problem: Problem) -> bool:
    """Whether the load is a high impedance, at frequencies for which ununs are wound."""
    return problem.span[1] <= _HIGHEST and usual_ratio(problem) >= _HIGH


def _windable(given: Mapping[str, Any], problem: Problem) -> list[Unun]:
    middle = min(max(usual_ratio(problem), _REACH / _HIGHEST_RATIO), _HIGHEST_RATIO / _REACH)
    return windable(given, (middle / _REACH, middle * _REACH))


def _coolness(ununs: Sequence[Unun], problem: Problem) -> Callable[[Unun], bool]:
    """Returns the test that an unun stands the power, or is among the coolest of these."""
    hertz, watts, rises = problem.samples.thinned(3).frequency, problem.ratings.power, {}

    def rise(unun: Unun) -> float:
        key = unun.core, unun.stack, unun.source_turns  # the load's turns do not change the flux
        if key not in rises:
            rises[key] = nominal_rise(unun, hertz, problem.source_ohms, watts)
        return rises[key]

    @cache
    def most() -> float:
        return max(HOT, 1.3 * min(map(rise, ununs)))

    return lambda unun: rise(unun) <= HOT or rise(unun) <= most()


def _cool_ununs(given: Mapping[str, Any], problem: Problem) -> list[Unun]:
    ununs = _windable(given, problem)
    return list(filter(_coolness(ununs, problem), ununs))


def unun_place(given: Mapping[str, Any], problem: Problem) -> Place:
    """Returns the ununs that agree with what is `given` and stand the power, or the coolest."""
    return Place(tuple(map(Option, _cool_ununs(given, problem))))


def _attenuation(ununs: Sequence[Unun], samples: Samples) -> tuple[Complexes, Complexes]:
    """Returns a and b, by unun and sample: with C farads at its input, it passes 1/|a + bC|²."""
    omega, source = math.tau * samples.frequency, samples.source
    volts, amperes = propagate(chains_of(ununs, omega), samples.load, 1)
    kept = 1 if samples.kept is None else samples.kept
    scale = np.sqrt(np.maximum(4 * source.real * samples.load.real * kept, 1e-30))
    return (volts + source * amperes) / scale, 1j * omega * source * volts / scale


def _may_reject(
    ununs: Sequence[Unun], problem: Problem, has_capacitor: bool, most_db: float
) -> Flags:
    """Tells which may reject the stop bands, with no more capacitance than loses `most_db`."""
    assert problem.stops
    farads = np.zeros((len(ununs), 1))
    if has_capacitor:
        a, b = _attenuation(ununs, problem.samples.thinned(_SAMPLES))
        room = np.maximum(10 ** (most_db / 10) / np.abs(b) ** 2 - (a / b).imag ** 2, 0)
        farads = np.maximum((np.sqrt(room) - (a / b).real).min(axis=1, keepdims=True), 0)
    stops = problem.stops.problem.samples.thinned(_SAMPLES)
    a, b = _attenuation(ununs, stops)
    # It is convex in the capacitance, and so is greatest at one end.
    most = 20 * np.log10(np.maximum(np.abs(a), np.abs(a + b * farads))) + _LEADS_DB
    return np.asarray((most >= np.array(problem.stops.rejections)[stops.band]).all(axis=1))


class Outlook(NamedTuple):
    """The ununs that may be tried, with each one's worst figures in the bands.

    The figures are by unun, and then without a capacitor across its input and with about the best.
    """

    ununs: list[Unun]
    loss_db: Floats
    reflection: Floats
    is_cool: Callable[[Unun], bool]

    @classmethod
    def of(cls, problem: Problem, counts_heat: bool) -> "Outlook":
        samples = problem.samples.thinned(_SAMPLES)
        is_sharp = (np.abs(samples.load.imag) > _SHARP * samples.load.real).all()
        if not (ununs := [] if is_sharp else _windable({}, problem)):
            return cls([], np.empty((0, 2)), np.empty((0, 2)), bool)
        omega, source = math.tau * samples.frequency, samples.source
        volts, amperes = propagate(chains_of(ununs, omega), samples.load, 1)
        wanted = (1 / source.conj() - amperes / volts).imag
        farads = np.maximum(wanted @ omega / (omega @ omega), 0)  # by least squares
        amperes = np.array([amperes, amperes + 1j * omega * farads[:, None] * volts])
        incident = np.abs(volts + source * amperes)
        reflection = (np.abs(volts - source.conj() * amperes) / incident).max(axis=2)
        loss_db = objectives.mismatch_loss_db(reflection)
        if counts_heat:
            loss_db = 10 * np.log10(
                (incident**2 / (4 * source.real * samples.load.real)).max(axis=2)
            )
        return cls(ununs, loss_db.T, reflection.T, _coolness(ununs, problem))

    def leading(
        self, stack: int, has_capacitor: bool, most_db: float, filtering: Problem | None
    ) -> list[Unun]:
        """Returns those of least loss and of least reflection that may lose under `most_db`.

        If a problem is given for `filtering`, they may also reject its stop bands.
        """
        loss_db, reflection = (x[:, int(has_capacitor)] for x in (self.loss_db, self.reflection))
        # The best capacitor may do better than that of least squares.
        able = np.flatnonzero(loss_db * (1 - _DOUBT * has_capacitor) < most_db)
        if filtering and able.size:
            own = [self.ununs[k] for k in able.tolist()]
            able = able[_may_reject(own, filtering, has_capacitor, most_db)]
        found: set[Unun] = set()
        for figure in (loss_db, reflection):
            ununs = (self.ununs[k] for k in able[np.argsort(figure[able], kind="stable")].tolist())
            found.update(
                islice(filter(self.is_cool, (x for x in ununs if x.stack == stack)), _LEADING)
            )
        return sorted(found, key=lambda unun: (unun.ratio, unun.source_turns, unun.core))


def unun_circuits(
    problem: Problem, capacitor: Place, most: int, chosen: Callable[[int, bool], list[Unun]] | None
) -> Iterator[Circuit]:
    """Yields a circuit for each stack of cores, with and without the capacitor.

    `chosen` may give the only ununs to try in each of those.
    """
    every = [] if chosen else _cool_ununs({}, problem)
    for stack in range(1, min(most, MOST_STACK) + 1):
        for more in ((), (capacitor,))[: 1 + (stack < most)]:
            own = chosen(stack, bool(more)) if chosen else [x for x in every if x.stack == stack]
            if own:
                yield Circuit(((Place(tuple(map(Option, own))), *more),), "unun")
