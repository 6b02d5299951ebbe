"""What someone who builds a design needs to know."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

import objectives
from objectives import Band
from synth.networks.baluns import Balun
from synth.networks.baluns.balun import balun_figures
from synth.networks.cascade import product
from synth.networks.elements import Stub, abcd
from synth.networks.rods import Rod, shunt_farads
from synth.scoring.cores import core_figures
from synth.scoring.design import Design, assess
from synth.scoring.details import Opinion, Sensitivity
from synth.scoring.measures import rod_slope
from synth.scoring.power import budget, planes_of, stresses
from synth.scoring.problem import Problem, Samples
from synth.scoring.tolerance import Tolerance, spread
from synth.textbook.hairpin import bar_length
from synth.textbook.rods import Theory

ERROR = 0.02
_INPUT_POINTS = 21


def annotated(problem: Problem, design: Design, tolerance: Tolerance | None) -> Design:
    """The design with its stresses, cores, budget and spread, and its balun's and rod's figures."""
    for element in design.elements:
        if isinstance(element, Balun):
            feed = problem.feed
            figures = balun_figures(element, design.response.frequency, problem.center, feed)
            design = replace(design, balun=figures)
    elements, response, faced = design.elements, design.response, problem.through(design.elements)
    faced = replace(faced, bands=response.bands)
    samples = faced.at(response.band, response.frequency)
    worst = samples[response.efficiency.argmin(0, keepdims=True)]
    passed = faced.line_efficiency(worst.band, worst.frequency).item()
    design = replace(
        design,
        stresses=stresses(elements, samples, problem.ratings.power),
        cores=core_figures(elements, samples, problem.ratings.power),
        budget=budget(elements, worst, passed),
        input=input_of(design, samples),
    )
    if tolerance:
        found, singly = spread(faced, elements, tolerance)
        design = replace(design, tolerance=found, sensitivities=singly)
    if not elements or not isinstance(elements[0], Stub if design.family == "hairpin" else Rod):
        return design
    first, *rest = elements

    def moved(name: str) -> Sensitivity:
        trials = []
        for sign in (-1, 1):
            wrong = replace(first, **{name: getattr(first, name) * (1 + sign * ERROR)})
            at = samples
            if isinstance(first, Rod) and name == "rod_length":
                slope = rod_slope(problem, first, samples)
                at = replace(samples, load=1 / (1 / samples.load + sign * ERROR * slope))
            trials.append(np.abs(problem.respond([wrong, *rest], at).reflection).max())
        return Sensitivity(
            quantity=name, error=ERROR, worst_vswr=float(objectives.vswr(max(trials)))
        )

    known = {each.quantity for each in design.sensitivities if not each.element}
    names = ["length"]
    if isinstance(first, Rod):
        names = ["rod_length", *(each.quantity for each in design.stresses if not each.element)]
        design = replace(design, theory={} if first.model == "wire" else Theory(first).figures())
    more = [moved(name) for name in names if name not in known]
    return replace(design, sensitivities=(*more, *design.sensitivities))


def with_peak_voltages(problem: Problem, setting: Design) -> Design:
    """One setting of a tuner, with the most volts in each state. Its relays must stand a node's."""
    response, watts = setting.response, problem.ratings.power
    samples = replace(problem, bands=response.bands).at(response.band, response.frequency)
    bands = []
    for index, band in enumerate(setting.bands):
        own = samples[samples.band == index]
        volts = [np.abs(each).max() for each, _ in planes_of(setting.elements, own, watts)]
        volts += [each.peak_voltage for each in stresses(setting.elements, own, watts)]
        bands.append(replace(band, peak_voltage=float(max(volts))))
    return replace(setting, bands=tuple(bands))


def input_of(design: Design, samples: Samples) -> dict[str, tuple[float, ...]]:
    """What the source sees in the first state, at those of the samples that lie most evenly.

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
    a, b, c, d = product(abcd(each, math.tau * frequency) for each in design.elements)
    ohms = (a * ohms + b) / (c * ohms + d)
    columns = {"frequency": frequency, "resistance": ohms.real, "reactance": ohms.imag}
    return {name: tuple(each.tolist()) for name, each in columns.items()}


def with_gap(problem: Problem, design: Design, least: float) -> Design:
    """With its distance from the limit `least`. A rod changes the antenna, and so has none."""
    if design.elements and isinstance(design.elements[0], Rod):
        return design
    response = design.response
    own = response.efficiency / problem.line_efficiency(response.band, response.frequency)
    gap = -10 * math.log10(max(own.min(), 1e-30)) - float(objectives.mismatch_loss_db(least))
    return replace(design, limit_gap_db=max(gap, 0.0))


def with_legs(design: Design, diameter: float, spacing: float) -> Design:
    """A hairpin's design with what to bend it from. Metres."""
    stub = design.elements[0]
    assert isinstance(stub, Stub)
    legs = max(stub.length - bar_length(diameter, spacing), 0.0)
    return replace(
        design, dimensions={"leg_length": legs, "diameter": diameter, "spacing": spacing}
    )


def opinions(problem: Problem, designs: Iterable[Design]) -> tuple[Opinion, ...]:
    """Each design's values, and how they fare in the wire model at the centre."""
    center = float(problem.middle.frequency[0])
    spot, found = replace(problem, bands=(Band(center, center),)), []
    for design in designs:
        rod, *rest = design.elements
        assert isinstance(rod, Rod)
        built = [replace(rod, model="wire"), *rest]
        found.append(
            Opinion(
                model=rod.model,
                rod_length=rod.rod_length,
                series_capacitance=rod.series_capacitance,
                shunt_capacitance=shunt_farads(rod) or None,
                worst_vswr=design.worst_vswr,
                wire_vswr=assess(spot.through(built), built, design.family, 0).worst_vswr,
            )
        )
    return tuple(found)
