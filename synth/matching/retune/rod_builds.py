"""From a request's builds of a rod or a hairpin to a model, and the sweeps to fit it to."""

import math
from dataclasses import replace

import numpy as np

from objectives import Band
from synth.antennas.embedding import Extrapolated, likely_length
from synth.antennas.feeding import element_of, fed, own_element
from synth.antennas.mesh import Tube
from synth.antennas.modelled import Antenna
from synth.antennas.sited import Sited
from synth.antennas.trimming import USUAL_DIAMETER
from synth.arrays import Floats
from synth.chain_matrix import power_wave_reflection
from synth.errors import InputError
from synth.families.feeds import RodFeed
from synth.loads.load import Constant, Load, points_in, prepared
from synth.matching.retune.rod_fit import Observed
from synth.matching.retune.rod_model import REACH, RodModel, is_alike, sizes_of
from synth.networks.baluns.balun import Balun
from synth.networks.elements import Element, Stub, is_hairpin, network_abcd
from synth.networks.rods import Rod
from synth.quantities.units import SPEED_OF_LIGHT, format_band
from synth.scoring.problem import Problem
from synth.settings.feed import check_on_antenna
from synth.settings.retune import Build, RetuneRequest

_WIDEST, _POINTS = 1.35, 41


def family_of(match: Rod | Stub) -> str:
    return "hairpin" if isinstance(match, Stub) else match.kind


def match_of(build: Build) -> Rod | Stub:
    match = build.elements[0]
    assert isinstance(match, Rod | Stub)
    return match


def tail_of(asked: RetuneRequest, build: Build) -> tuple[Element, ...]:
    """What follows the rod or the hairpin. A saved design has its balun in it."""
    return build.elements[1:] or asked.request.chain.fixed


def check_builds(asked: RetuneRequest) -> None:
    """Refuses what cannot be retuned as one rod or one hairpin."""
    request, search = asked.request, asked.search
    for number, build in enumerate(asked.builds, 1):
        if not isinstance(next(iter(build.elements), None), Rod | Stub):
            raise InputError(
                f"build {number} has no rod or hairpin; give a sweep of the split element as BARE, "
                "and not as a build."
            )
        _check_build(asked, build, number)
    name, (low, high) = family_of(match_of(asked.builds[0])), request.problem.span
    for flag, is_given in (
        ("--board", search.limits.board),
        ("--pads", search.limits.pads or any(build.pads for build in asked.builds)),
        ("--stop-band", request.problem.stops),
    ):
        if is_given:
            raise InputError(f"a {name} match is retuned on the antenna itself; leave {flag} out.")
    if high > _WIDEST * low:
        raise InputError(
            f"a {name} match works near its element's resonance, and {format_band(low, high)} is "
            "too wide for that; give the one --band that it is for."
        )
    if name == "hairpin" and search.tubing.monopole:
        raise InputError("a hairpin joins the two arms of a dipole; leave --monopole out.")


def _check_build(asked: RetuneRequest, build: Build, number: int) -> None:
    match, chain = match_of(build), asked.request.chain
    if isinstance(match, Stub) and not (is_hairpin(match) and match.length):
        raise InputError(
            f"build {number} starts with a {match}, and the only stub that 'retune' takes is a "
            "hairpin; give that as 'shunt stub short 300ohm 80mm'."
        )
    if not is_alike(match, match_of(asked.builds[0])):
        raise InputError(
            f"build {number} is not of the same kind, tubing and model as build 1, so one says "
            "little of the other; give only the builds since that was changed."
        )
    for each in build.elements[1:]:
        if not isinstance(each, Balun):
            raise InputError(
                f"build {number} has a {each} after its {family_of(match)}, where 'retune' takes "
                "only a balun; measure without that part, and leave it out."
            )
        if chain.balun and chain.balun.style != each.style:
            raise InputError(
                f"build {number} has a {each.style} balun, and --balun is another; give only one."
            )
    check_on_antenna(replace(chain, fixed=tail_of(asked, build)), [family_of(match)])


def window_of(asked: RetuneRequest, share: float) -> tuple[float, float]:
    """Returns the Hz to fit: the bands, and this share to each side where every sweep has it."""
    problem = asked.request.problem
    (low, high), center = problem.span, problem.center
    if any(isinstance(build.measured, Constant) for build in asked.builds):
        return low, high
    first, last = center * (1 - share), center * (1 + share)
    for load in (problem.load, problem.source, *(build.measured for build in asked.builds)):
        if load.frequency.size:
            first, last = max(first, load.frequency[0]), min(last, load.frequency[-1])
    return min(float(first), low), max(float(last), high)


def model_of(asked: RetuneRequest, bare: Load, window: tuple[float, float]) -> RodModel:
    problem, match = asked.request.problem, match_of(asked.builds[-1])
    center = problem.center
    element = _element(asked, bare, center)
    if isinstance(bare, Constant):
        bare = Extrapolated(bare, element, center)
    bare, feed = prepared(bare, [Band(*window)]), None
    if isinstance(match, Rod):
        lengths = [sizes_of(match_of(build))["length"] for build in asked.builds]
        for build in asked.builds:
            fed(bare, replace(match, rod_length=sizes_of(match_of(build))["length"]), center)
        wanted = asked.search.tubing.rod_length or (0, math.inf)
        ends = min(min(lengths) / REACH, wanted[1]), max(max(lengths) * REACH, wanted[0])
        whole = replace(match, element_length=element.driven.length / (1 + match.monopole))
        feed = RodFeed(Problem(bare, problem.source, problem.bands), whole, ends)
    return RodModel(
        match=match, bare=bare, element=element, center=center, window=window, feed=feed
    )


def _element(asked: RetuneRequest, bare: Load, center: float) -> Antenna:
    """Returns the driven element alone, as it is given or as its reactance suggests."""
    match, tubing = match_of(asked.builds[-1]), asked.search.tubing
    if isinstance(match, Rod):
        return element_of(bare, match, center)
    if own := own_element(bare):
        return Antenna(own.driven)
    if isinstance(bare, Sited):
        raise InputError(
            f"a hairpin is retuned on a straight dipole, and the {bare.name} is none; give its "
            "measured impedance in place of the model."
        )
    wave = SPEED_OF_LIGHT / center
    diameter = tubing.element_diameter or USUAL_DIAMETER * wave
    reactance = complex(bare.impedance(center)).imag
    return Antenna(
        Tube(tubing.element_length or likely_length(reactance, diameter, wave), diameter)
    )


def frequencies_of(asked: RetuneRequest, build: Build, window: tuple[float, float]) -> Floats:
    """The sweep's own in the window, and the bands' edges."""
    edges = [edge for band in asked.request.problem.bands for edge in (band.low, band.high)]
    return np.unique(np.append(points_in(Band(*window), build.measured.frequency), edges))


def observed(asked: RetuneRequest, build: Build, model: RodModel, whole: bool = False) -> Observed:
    """Returns a build's sweep in the model's window: all of it if `whole`, or enough to fit."""
    frequency, source = frequencies_of(asked, build, model.window), asked.request.problem.source
    if not whole:
        frequency = frequency[np.unique(np.linspace(0, frequency.size - 1, _POINTS).astype(int))]
    ohms, feed = build.measured.impedance(frequency), source.impedance(frequency)
    return Observed(
        sizes=sizes_of(match_of(build)),
        frequency=frequency,
        reflection=power_wave_reflection(ohms, feed),
        noise=_noise(build.measured, source, model.window),
        bare=model.bare.impedance(frequency),
        source=feed,
        tail=network_abcd(tail_of(asked, build), math.tau * frequency),
    )


def _noise(measured: Load, source: Load, window: tuple[float, float]) -> float:
    """The RMS in S11, from fourth differences, which a smooth sweep has next to none of."""
    frequency = points_in(Band(*window), measured.frequency)
    if frequency.size < 9:
        return 0.0
    ohms, feed = measured.impedance(frequency), source.impedance(frequency)
    rough = np.abs(np.diff(power_wave_reflection(ohms, feed), 4))
    return float(np.median(rough)) / math.sqrt(70 * math.log(2))
