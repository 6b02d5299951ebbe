"""What someone who builds a design needs to know."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

import objectives
from synth.arrays import Floats
from synth.chain_matrix import input_impedance
from synth.networks.baluns import Balun
from synth.networks.baluns.balun import balun_figures
from synth.networks.elements import Line, changes_antenna, network_abcd
from synth.scoring.assess import least_db
from synth.scoring.design import Design
from synth.scoring.feeds import with_feed_figures
from synth.scoring.power import budget, core_figures, driven_sides, stresses
from synth.scoring.problem import Problem, Samples
from synth.scoring.steps import steps_of
from synth.scoring.tolerance import Tolerance, spread

_INPUT_POINTS = 21
_NOTHING = Line(50, 0)


def annotated(problem: Problem, design: Design, tolerance: Tolerance | None) -> Design:
    """Returns the design with its stresses, power budget and spread, and any feed's figures."""
    elements, response = design.elements, design.response
    for balun in (each for each in elements if isinstance(each, Balun)):
        figures = balun_figures(balun, response.frequency, problem.center, problem.source_ohms)
        design = replace(design, balun=figures)
    faced = _faced(problem, design)
    samples = faced.at(response.band, response.frequency)
    design = replace(
        _with_budgets(faced, design),
        stresses=stresses(faced, elements, samples),
        cores=core_figures(faced, elements, samples),
        input=None if problem.wiring.is_coupled else input_of(design, samples),
        steps=steps_of(faced, elements),
    )
    if tolerance:
        found, singly, prospects = spread(faced, elements, tolerance)
        design = replace(design, tolerance=found, sensitivities=singly, _prospects=prospects)
    return with_feed_figures(problem, design, samples)


def _faced(problem: Problem, design: Design) -> Problem:
    faced, bands = problem.seen_by(design.elements), design.response.bands
    return faced if faced.bands == bands else replace(faced, bands=bands)


def with_stresses(problem: Problem, design: Design) -> Design:
    """Returns the design with the stresses alone, of all that `annotated` adds."""
    faced, response = _faced(problem, design), design.response
    samples = faced.at(response.band, response.frequency)
    return replace(design, stresses=stresses(faced, design.elements, samples))


def with_radiation(problem: Problem, design: Design) -> Design:
    """Returns the design with the power that each band radiates, which a model is slow to tell."""
    return _with_radiated(design, problem.radiated(design.response))


def _with_radiated(design: Design, radiated: Floats | None) -> Design:
    if radiated is None:
        return design
    bands = (
        replace(band, worst_radiated_db=least_db(radiated[design.response.band == k]))
        for k, band in enumerate(design.bands)
    )
    return replace(design, bands=tuple(bands))


def _with_budgets(problem: Problem, design: Design) -> Design:
    """Returns the design with the budget of its power, and with several ports each band's."""
    response, radiated = design.response, problem.radiated(design.response)
    at = partial(budget, problem, design.elements, response, radiated)
    design = replace(_with_radiated(design, radiated), budget=at(int(response.efficiency.argmin())))
    if not problem.wiring.is_coupled:
        return design
    bands = (
        replace(band, budget=at(int(np.where(response.band == k, response.efficiency, 2).argmin())))
        for k, band in enumerate(design.bands)
    )
    return replace(design, bands=tuple(bands))


def with_peak_voltages(problem: Problem, setting: Design) -> Design:
    """Returns a tuner's view with each state's peak volts, across any part or to ground."""
    response, problem = setting.response, replace(problem, bands=setting.response.bands)
    samples, bands = problem.at(response.band, response.frequency), []
    for index, band in enumerate(setting.bands):
        own = samples[samples.band == index]
        # With no element, the antenna is all that has a voltage.
        sides = driven_sides(problem, setting.elements or [_NOTHING], own)
        volts = [np.abs(plane[0]).max() for pair in sides for plane in pair]
        volts += [each.peak_voltage for each in stresses(problem, setting.elements, own)]
        bands.append(replace(band, peak_voltage=float(max(volts, default=0))))
    return replace(setting, bands=tuple(bands))


def input_of(design: Design, samples: Samples) -> dict[str, tuple[float, ...]]:
    """Returns the impedance that the source sees, at evenly spread samples of the first state.

    It is found by the ABCD matrices, since a reflection near 1 has lost the digits.
    """
    chosen = []
    for index, band in enumerate(design.response.bands):
        own = np.flatnonzero(samples.band == index)
        wanted = np.linspace(band.low, band.high, _INPUT_POINTS * (not band.state))
        hertz = samples.frequency[own]
        chosen += own[((hertz[1:] + hertz[:-1]) / 2).searchsorted(wanted)].tolist()
    frequency, first = np.unique(samples.frequency[chosen], return_index=True)
    ohms = samples.load[chosen][first]
    ohms = input_impedance(network_abcd(design.elements, math.tau * frequency), ohms)
    columns = {"frequency": frequency, "resistance": ohms.real, "reactance": ohms.imag}
    return {name: tuple(each.tolist()) for name, each in columns.items()}


def with_gap(problem: Problem, design: Design, least: float) -> Design:
    """Returns the design with its dB from the limit, whose |Γ| is `least`. A rod has no limit."""
    if changes_antenna(design.elements):
        return design
    response = design.response
    own = response.efficiency / problem.beyond_network(response.band, response.frequency)
    gap = -10 * math.log10(max(own.min(), 1e-30)) - float(objectives.mismatch_loss_db(least))
    return replace(design, limit_gap_db=max(gap, 0.0))
