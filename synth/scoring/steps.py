"""Assembly by steps: what an analyser should read after each part, and the builder who follows it.

The builder works from the antenna on, and sets each trimmed part for the reading nearest to its
step's. So a trimmed part also makes up, as far as it can, for the errors of those before it.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats
from synth.networks.batch import many, tunables, values_of
from synth.networks.elements import Capacitor, Element, Inductor, Network
from synth.networks.trimming import trim_of
from synth.scoring.bench import Bench
from synth.scoring.details import Step
from synth.scoring.problem import Problem

_NUDGE = 0.01
_ANALYSER = 50.0  # ohms


class _Target(NamedTuple):
    """The centre at which to take a step, by its index, and the ohms to read at every centre.

    `slope` is the change in that reading for 1 % more of a trimmed value.
    """

    center: int
    ohms: Complexes
    slope: complex | None


def _is_set_by_reading(element: Element) -> bool:
    """A rod comes first, so it has no errors to make up for, and is set to its own values."""
    return bool(trim_of(element)) and isinstance(element, Inductor | Capacitor)


def _fitted(bench: Bench, element: Element, values: Floats) -> Bench:
    """Returns the bench with the element on it, for rows of its own values."""
    return bench.with_fitted(many([element], values)[0])


def _targets(network: Network, bare: Bench) -> list[_Target]:
    """A trimmed part is set in the band in which it has most effect, and those before it too."""
    targets, bench = list[_Target](), bare
    for element in network:
        before, bench = bench, bench.with_fitted(element)
        center, slope, ohms = -1, None, bench.ohms
        if _is_set_by_reading(element):
            moved = _fitted(before, element, (1 + _NUDGE) * values_of([element])).ohms - ohms
            effects = np.abs(moved) / np.maximum(ohms.real, 1e-30)
            center = int(np.argmax(np.where(bare.shows(element), effects, -1)))
            slope = complex(moved[center])
        targets.append(_Target(center, ohms, slope))
    center = max([0, *[each.center for each in targets if each.slope is not None][-1:]])
    for place, target in reversed(list(enumerate(targets))):
        center = center if target.slope is None else target.center
        shown = bare.shows(network[place])
        targets[place] = target._replace(center=center if shown[center] else int(shown.argmax()))
    return targets


def steps_of(problem: Problem, network: Network) -> tuple[Step, ...]:
    """Returns a step for each element, from the antenna on."""
    bench = problem.bench()
    return tuple(
        Step(
            frequency=float(bench.frequency[center]),
            resistance=float(ohms[center].real),
            reactance=float(ohms[center].imag),
            slope=None if slope is None else (slope.real, slope.imag),
            port=bench.port(center),
        )
        for center, ohms, slope in _targets(network, bench)
    )


def built_values(problem: Problem, network: Network, factors: Floats) -> Floats:
    """Returns each build's values, for rows of `factors` by which the parts miss their marks.

    An untrimmed part misses its nominal value, and a trimmed one its best setting.
    """
    values = values_of(network) * factors
    trimmed = [place for place, element in enumerate(network) if _is_set_by_reading(element)]
    if not trimmed:
        return values
    bench, owners = problem.bench(), np.array([place for place, _ in tunables(network)])
    for place, target in enumerate(_targets(network[: trimmed[-1] + 1], bench)):
        element, own = network[place], owners == place
        if place in trimmed:
            best = _nearest_setting(element, bench.at(target.center), target.ohms[target.center])
            values[:, own] = best * factors[:, own]
        if place < trimmed[-1]:
            bench = _fitted(bench, element, values[:, own])
    return values


def _nearest_setting(element: Element, bench: Bench, target: complex) -> Floats:
    """Returns, as a column, the value in its range at which each build reads nearest `target`.

    Nearness is as on the analyser's Smith chart. The miss in Γ is a bilinear function of the value,
    so three readings fix it, and its size is least at an end or at a root of a quadratic.
    """
    trim = trim_of(element)
    assert trim
    middle, half = (trim.high + trim.low) / 2, (trim.high - trim.low) / 2
    readings = [_fitted(bench, element, np.array([[middle + t * half]])).ohms for t in (-1, 0, 1)]
    with np.errstate(all="ignore"):  # a part with no effect leaves every setting as good
        low, b, high = (1 / (each + _ANALYSER) - 1 / (target + _ANALYSER) for each in readings)
        # The miss is in proportion to (a t + b) / (c t + 1), for t from -1 to 1.
        c = (2 * b - high - low) / (high - low)
        a = high * (c + 1) - b
        n2, n1, n0, d2, d1 = _square(a), (a * b.conj()).real, _square(b), _square(c), c.real
        square, linear, constant = n2 * d1 - n1 * d2, n2 - n0 * d2, n1 - n0 * d1
        root = np.sqrt(np.maximum(linear**2 - 4 * square * constant, 0))
        # Of the slope's two zeros, this is the one at which it rises.
        t = np.where(linear > 0, -2 * constant / (linear + root), (root - linear) / (2 * square))
        t = np.where(np.abs(t) < 1, t, np.where(_square(low) < _square(high), -1, 1))
    return np.asarray(middle + half * t)


def _square(z: Complexes) -> Floats:
    return z.real**2 + z.imag**2
