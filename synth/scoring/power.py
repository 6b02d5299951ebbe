"""Where the power goes, and what each part and each ferrite core must stand."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import objectives
from objectives import Response
from synth.arrays import Floats
from synth.networks.cascade import Plane
from synth.networks.elements import Element, currents_in, model_corners
from synth.networks.ferrite import Cored, core_of, drive
from synth.networks.unun import Unun
from synth.parts.heating import core_rise
from synth.scoring.details import Budget, CoreFigures, Stress
from synth.scoring.problem import Problem, Samples


@dataclass(frozen=True)
class _Loading:
    """One part's peak volts and amperes, and its watts of heat, by sample."""

    element: int
    quantity: str
    volts: Floats
    amperes: Floats
    watts: Floats


def driven_sides(
    problem: Problem, elements: Sequence[Element], samples: Samples
) -> list[tuple[Plane, Plane]]:
    """Returns what is on the load's side of each element and on its source's, at full power."""
    root = np.sqrt(problem.powers(samples))
    return [
        ((near[0] * root, near[1] * root), (far[0] * root, far[1] * root))
        for near, far in problem.sides(elements, samples)
    ]


def _loadings(
    problem: Problem, elements: Sequence[Element], samples: Samples
) -> Iterator[_Loading]:
    omega, sides = math.tau * samples.frequency, driven_sides(problem, elements, samples)
    for place, (element, (plane, _)) in enumerate(zip(elements, sides, strict=True)):
        for name, ohms, amperes in currents_in(element, omega, *plane):
            size = np.abs(amperes)
            yield _Loading(place, name, size * np.abs(ohms), size, size**2 * ohms.real / 2)


def stresses(problem: Problem, elements: Sequence[Element], samples: Samples) -> tuple[Stress, ...]:
    """Returns the most volts, amperes and heat in each inductor and capacitor."""
    powers = np.broadcast_to(problem.powers(samples), len(samples))
    return tuple(
        Stress(
            element=each.element,
            quantity=each.quantity,
            power=float(powers[each.volts.argmax()]),
            peak_voltage=float(each.volts.max()),
            peak_current=float(each.amperes.max()),
            heat=float(each.watts.max()) + 0.0,
        )
        for each in _loadings(problem, elements, samples)
    )


def overloads(problem: Problem, elements: Sequence[Element], samples: Samples) -> list[Floats]:
    """Returns each stress that has a rating as a share of that rating, by sample."""
    ratings = problem.ratings
    limits = ratings.voltage, ratings.current, ratings.heat
    shares = [
        value / limit
        for each in _loadings(problem, elements, samples)
        for value, limit in zip((each.volts, each.amperes, each.watts), limits, strict=True)
        if limit < math.inf
    ]
    if not any(isinstance(element, Cored) for element in elements):
        return shares
    omega, sides = math.tau * samples.frequency, driven_sides(problem, elements, samples)
    for element, (load_side, source_side) in zip(elements, sides, strict=True):
        if isinstance(element, Cored) and ratings.heat < math.inf:
            shares.append(drive(element, omega, *load_side).heat / ratings.heat)
        if isinstance(element, Unun):
            shares += [
                np.maximum(np.abs(one), np.abs(other)) / limit
                for one, other, limit in zip(load_side, source_side, limits, strict=False)
                if limit < math.inf
            ]
    return shares


def budget(
    problem: Problem,
    elements: Sequence[Element],
    response: Response,
    radiated: Floats | None,
    k: int,
) -> Budget:
    """Returns where the power goes at a response's sample `k`. `radiated` is by its samples."""
    sample = problem.at(response.band[[k]], response.frequency[[k]])
    flows = [
        [(v * np.conj(i)).real.item() / 2 for v, i in own]
        for own in problem.sides(elements, sample)
    ]
    return Budget(
        frequency=float(sample.frequency[0]),
        reflected=min(float(np.abs(response.reflection[k]) ** 2), 1.0),
        heat=tuple(max(round(far - near, 12), 0.0) + 0.0 for near, far in flows),
        radiated=None if radiated is None else float(radiated[k]),
        **problem.flows(elements, sample)._asdict(),
    )


def core_figures(
    problem: Problem, elements: Sequence[Element], samples: Samples
) -> tuple[CoreFigures, ...]:
    """Returns the loss, heat and flux of each unun and ferrite balun, at full power."""
    if not any(isinstance(element, Cored) for element in elements):
        return ()
    omega, found = math.tau * samples.frequency, []
    sides = driven_sides(problem, elements, samples)
    for place, element in enumerate(elements):
        if not isinstance(element, Cored):
            continue
        own = drive(element, omega, *sides[place][0])
        is_driven = np.array(
            [problem.bands[k].port in (element.ports or [None]) for k in samples.band]
        )
        passed = (1 - own.heat / own.entering)[is_driven if is_driven.any() else slice(None)]
        heat, hottest = float(own.heat.max()), own.heat.argmax()
        found.append(
            CoreFigures(
                element=place,
                power=float(np.broadcast_to(problem.powers(samples), len(samples))[hottest]),
                worst_loss_db=-10 * math.log10(max(passed.min(), 1e-30)) + 0.0,
                heat=heat,
                frequency=float(samples.frequency[hottest]),
                temperature_rise=core_rise(core_of(element), heat),
                peak_flux_density=float(own.flux_density.max()),
                peak_voltage=float(own.volts.max()),
                corner_vswr=_corner_vswr(problem, elements, place, samples),
            )
        )
    return tuple(found)


def _corner_vswr(
    problem: Problem, elements: Sequence[Element], place: int, samples: Samples
) -> float | None:
    """Returns the worst VSWR with one element's estimates at their extremes, if it has any."""
    before, element, after = elements[:place], elements[place], elements[place + 1 :]
    if not (corners := list(model_corners([element]))):
        return None
    networks = ([*before, *each, *after] for each in ([element], *corners))
    worst = max(np.abs(problem.respond(each, samples).reflection).max() for each in networks)
    return float(objectives.vswr(min(worst, 1.0)))
