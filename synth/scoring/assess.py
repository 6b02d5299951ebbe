"""Simulates a network on the refined sweep, and gives it its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

import objectives
from objectives import Response
from synth.arrays import Floats
from synth.networks.elements import Element
from synth.scoring.design import BandFigures, Design, violation_db
from synth.scoring.details import StopFigures
from synth.scoring.measures import Scorer as Scorer
from synth.scoring.measures import excess_of
from synth.scoring.power import overloads
from synth.scoring.problem import Problem, Samples, Sought, Stops
from synth.scoring.refine import highest_peaks, refined_response, with_resonances, zoomed

# A constraint's excess has no unit, and stands for a violation in dB within these.
_LEAST_EXCESS, _MOST_EXCESS = 1e-9, 1e9


def assess(
    problem: Problem,
    elements: Sequence[Element],
    family: str = "",
    parts: int = 0,
    scorer: Scorer = objectives.worst_reflection,
) -> Design:
    """Returns a network as a design, with its figures at its nominal values.

    Its efficiency counts the feed line's loss, and its score does not. No network changes that
    loss, and to even it out would be to mismatch the transmitter wherever the line loses less.
    """
    response = own = refined_response(problem, elements)
    if problem.chain.feedline:
        shares = problem.line_efficiency(own.band, own.frequency)
        radiated = None if own.radiated is None else own.radiated * shares
        response = replace(own, efficiency=own.efficiency * shares, radiated=radiated)
    bands = tuple(_band_figures(response.in_band(k)) for k in range(len(problem.bands)))
    discounts = _discounts(problem, own) if problem.stops else {}
    stops = stop_figures(problem.stops, elements, discounts) if problem.stops else ()
    couplings = problem.couplings(elements, response)
    overload = 0.0
    if problem.ratings:
        samples = problem.at(response.band, response.frequency)
        overload = max((x.max() for x in overloads(problem, elements, samples)), default=0)
    beyond = excess_of(problem.measures, response)
    excess = [
        min(beyond, _MOST_EXCESS) + _LEAST_EXCESS * bool(beyond),
        10 * np.log10(max(overload, 1)),
        *(s.goal_db + discounts[s.port] - s.rejection_db for s in stops),
        *(c.goal_db - c.worst_isolation_db for c in couplings if c.goal_db),
    ]
    return Design(
        stop_bands=stops,
        couplings=couplings,
        functions={x.name: x.value(response) for x in problem.measures if x.is_own and x.function},
        within_constraints=not beyond if problem.has_constraints else None,
        _wiring=problem.wiring,
        within_ratings=bool(overload <= 1) if problem.ratings else None,
        _violation=float(max(excess)),
        family=family,
        parts=parts,
        elements=tuple(elements),
        score=scorer(own),
        worst_reflection=max(band.worst_reflection for band in bands),
        worst_efficiency_db=min(band.worst_efficiency_db for band in bands),
        bands=bands,
        response=response,
    )


def least_db(shares: Floats) -> float:
    return float(10 * np.log10(max(shares.min(), 1e-30)))


def _discounts(problem: Problem, response: Response) -> dict[int | None, float]:
    """Returns each port's `excess_loss_db`, of the power that its stop bands count."""
    assert problem.stops
    passed, ports = response.efficiency, np.array([band.port for band in problem.bands])
    if problem.stops.problem.sought is Sought.ENTERING and problem.has_shares:
        kept = problem.at(response.band, response.frequency).kept
        passed = passed if kept is None else passed / kept
    return {
        port: float(excess_loss_db(passed[(ports == port)[response.band]].min(initial=1)))
        for port in {band.port for band in problem.stops.problem.bands}
    }


def _band_figures(part: Response) -> BandFigures:
    band, worst = part.bands[0], np.argmax(np.abs(part.reflection))
    reflection = min(float(np.abs(part.reflection[worst])), 1.0)
    vswr = float(objectives.vswr(reflection))
    return BandFigures(
        low=band.low,
        high=band.high,
        state=band.state,
        worst_efficiency_db=least_db(part.efficiency),
        worst_radiated_db=None if part.radiated is None else least_db(part.radiated),
        port=band.port,
        worst_frequency=float(part.frequency[worst]),
        worst_reflection=reflection,
        worst_vswr=vswr,
        goal_vswr=band.vswr,
        meets_goal=None if band.vswr is None else vswr <= band.vswr * (1 + 1e-9),
    )


def keeps_to_limits(problem: Problem, elements: Sequence[Element]) -> bool:
    """Tells whether a network keeps to the problem's stop bands, ratings and constraints."""
    return not violation_db(assess(problem, elements))


def leakiest(problem: Problem, elements: Sequence[Element]) -> Samples:
    """Returns the samples, with more about each peak of transmission, which can be very narrow."""
    samples = with_resonances(problem, elements)
    heights = np.empty(0)
    for _ in range(3):
        efficiency = problem.respond(elements, samples).efficiency
        peaks = highest_peaks(efficiency, samples.band, 24)
        if np.array_equal(heights, heights := efficiency[peaks]):  # as at a band's edge
            break
        left = np.clip(np.concatenate((peaks - 1, peaks)), 0, max(len(samples) - 2, 0))
        left = left[samples.band[left] == samples.band[np.minimum(left + 1, len(samples) - 1)]]
        if len(samples) < 2 or not left.size:
            break
        samples = zoomed(problem, samples, left, 16)
    return samples


def excess_loss_db(efficiency: ArrayLike) -> Floats:
    """Returns the loss in band beyond half of the power, which is taken off the rejection.

    A network could otherwise meet any goal by blocking every frequency alike.
    """
    return np.asarray(np.maximum(-10 * np.log10(2 * np.asarray(efficiency) + 1e-30), 0))


def stop_figures(
    stops: Stops, elements: Sequence[Element], discounts: Mapping[int | None, float]
) -> tuple[StopFigures, ...]:
    """Returns the least rejection in each stop band. `discounts` are by port."""
    samples = leakiest(stops.problem, elements)
    decibels = -10 * np.log10(stops.problem.respond(elements, samples).efficiency + 1e-30)
    return tuple(
        StopFigures(
            low=band.low,
            high=band.high,
            state=band.state,
            rejection_db=(least := float(decibels[samples.band == index].min())),
            goal_db=goal,
            meets_goal=least - discounts[band.port] >= goal,
            port=band.port,
        )
        for index, (band, goal) in enumerate(
            zip(stops.problem.bands, stops.rejections, strict=True)
        )
    )
