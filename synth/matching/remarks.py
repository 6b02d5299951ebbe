"""What a reader of a result must know about its load, its parts and its goals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import objectives
from synth.antennas.embedding import Extrapolated
from synth.antennas.modelled import Wired
from synth.arrays import Floats
from synth.loads.cascaded import Cascaded
from synth.loads.load import Constant, Load, traits
from synth.matching.feed_remarks import lossless_feed, notes_on_feed, warnings_on_feed
from synth.matching.port_remarks import missed_isolation
from synth.networks.baluns import Balun
from synth.networks.baluns.balun import (
    LEAST_CHOKING,
    MOST_IMBALANCE,
    MOST_LOSS_DB,
    MOST_VSWR,
    advice_for,
)
from synth.networks.chain import Chain
from synth.networks.elements import Element, Line, Stub
from synth.networks.materials import Materials, is_lossy, parasitics_of
from synth.networks.tapers import Taper
from synth.networks.trimming import trim_of
from synth.parts.library import Library
from synth.parts.parasitics import IDEAL, Parasitics, measured
from synth.parts.trim import PRECISION
from synth.quantities.units import format_frequency, format_number
from synth.report.wording import format_spans
from synth.scoring.design import Design, is_tunable
from synth.scoring.limit import least_score
from synth.scoring.order import ranked
from synth.scoring.problem import Problem
from synth.settings.request import Request
from synth.settings.uses import Use

_GIVEN = "circuit", "tuner", "unun"
UNUSED_PADS = "Bridge each series pad that has no part, and leave each such shunt pad empty."
_AS_FILES = "are as their files say"


def notes_on_load(load: Load, has_width: bool) -> Iterator[str]:
    """What was assumed of the load. `has_width`: whether more than one frequency is scored."""
    yield from load.notes
    if isinstance(load, Cascaded):
        yield from notes_on_load(load.inner, has_width)
    elif isinstance(load, Wired):
        if load.setting not in load.notes:
            yield load.setting
    elif isinstance(load, Extrapolated):
        yield (
            f"The load is taken as {load.name} at {format_frequency(load.center, 6)} only, and is "
            "assumed to change across the band as a lone element does. A Yagi changes faster; "
            "give a sweep or the whole antenna to allow for that."
        )
    elif isinstance(load, Constant) and has_width and not traits(load).text:
        yield (
            f"The load is taken as {load.name} at every frequency. A real antenna changes across "
            "a band; give a sweep to allow for that."
        )


def notes_on_feedline(chain: Chain, efficiency: Floats, is_counted: bool) -> Iterator[str]:
    """Yields notes on a feed line of this `efficiency`. It `is_counted` if figures include it."""
    if chain.feedline:
        lines = ", then ".join(each.name for each in reversed(chain.feedline))
        yield f"The network feeds the antenna through {lines}."
    if (loss := -10 * math.log10(efficiency.min())) > 0.005:
        counted = (
            ", which is in the total loss, and which no network can lessen" if is_counted else ""
        )
        yield (
            f"The feed line loses up to {loss:.2f} dB with its standing wave{counted}. A lossy "
            "line also flatters the VSWR."
        )


def notes_on(problem: Problem, design: Design) -> Iterator[str]:
    """What was assumed of the design, and how to build it."""
    for balun in (each for each in design.elements if isinstance(each, Balun)):
        yield f"The {balun.style} balun: {advice_for(balun)[0].lower()}{advice_for(balun)[1:]}"
    yield from notes_on_feed(problem, design)


def notes_on_materials(request: Request, designs: Sequence[Design]) -> Iterator[str]:
    """What was assumed of the designs' parts; of a kind that none has, what was on offer."""
    materials, uses, tolerance = request.materials, request.uses, request.tolerance
    elements = [element for design in designs for element in design.elements]
    files = Parasitics(part="") if materials.library and Use.LADDER in uses else None
    coils, plates = (
        parasitics_of(elements, kind) or [files or (usual if use in uses else None)]
        for kind, usual, use in (
            ("inductor", materials.inductor, Use.INDUCTOR),
            ("capacitor", materials.capacitor, Use.CAPACITOR),
        )
    )
    lossy_lines = bool(materials.attenuation and Use.LINE in uses) or any(
        isinstance(each, Line | Stub | Taper) and each.attenuation for each in elements
    )
    tolerance, is_fed = tolerance if Use.VARIED in uses else None, bool(request.chain.feedline)
    is_kit = materials.kit and uses & {Use.LADDER, Use.INDUCTOR, Use.CAPACITOR}
    if materials.kit and is_kit:
        given = [("inductors", materials.inductor), ("capacitors", materials.capacitor)]
        own = "".join(
            f" Its {name} {_described(parasitics)}, as given."
            for name, parasitics in given
            if parasitics
        )
        lines = (
            f" Lines {'have loss' if lossy_lines else 'are lossless'}." if Use.LINE in uses else ""
        )
        yield materials.kit.note + own + lines
    elif not (any(coils) or any(plates) or lossy_lines):
        rest = " or parasitics" if tolerance else ", parasitics or tolerance"
        subject = "The network itself is" if is_fed else "Parts and lines are"
        if any(design.cores for design in designs) or any(map(is_lossy, elements)):
            subject = "The network's other parts and lines are"
        yield f"{subject} ideal: no loss{rest}."
    else:
        first, second = (
            " or ".join(dict.fromkeys(map(_described, own))) for own in (coils, plates)
        )
        parts = f"Inductors {first}; capacitors {second}"
        parts = f"Parts {_AS_FILES}" if first == second == _AS_FILES else parts
        lines = "lines in the network" if is_fed else "lines"
        yield f"{parts}; {lines} {'have loss' if lossy_lines else 'are lossless'}."
    if materials.medium and uses & {Use.LINE, Use.LINE_HAIRPIN, Use.CIRCUIT_LINE}:
        yield materials.medium.note
    if tolerance:
        shape = (
            "normally, with the tolerance at three deviations" if tolerance.is_normal else "evenly"
        )
        henries, farads = (
            (f" or {format_number(least * scale)} {unit}" if least else "")
            for least, scale, unit in (
                (tolerance.henries, 1e9, "nH"),
                (tolerance.farads, 1e12, "pF"),
            )
        )
        lines = f"lines within {tolerance.lines:.1%}" if tolerance.lines else "any lines exact"
        yield (
            f"Builds have inductors within {tolerance.inductors:.1%}{henries}, capacitors within "
            f"{tolerance.capacitors:.1%}{farads} and {lines}, spread {shape}."
        )
        if any(map(trim_of, elements)):
            yield (
                "Each trimmed part is then set in turn, from the antenna on, to within "
                f"{PRECISION:.1%} of the value that reads nearest its step."
            )
        if any(circuit.is_tunable for circuit in request.circuits):
            yield "Each build keeps the settings that are shown; retuning it would do better."


def _described(own: Parasitics | None) -> str:
    if own and own.part is not None:
        return _AS_FILES
    own = own or IDEAL
    at = f" at {format_frequency(own.q_frequency)}" if own.q_frequency else ""
    parasitics = [f"Q {own.q:g}{at}"] if own.q else []
    parasitics += [f"an ESR of {own.esr:g} ohm"] if own.esr else []
    parasitics += ["self-resonance"] if own.self_resonance or own.stray else []
    return f"have {' and '.join(parasitics)}" if parasitics else "are ideal"


def warnings_on(problem: Problem, design: Design) -> Iterator[str]:
    """Reasons to distrust the design."""
    volts = max(band.peak_voltage or 0 for band in design.bands)
    if design.within_ratings and volts > problem.ratings.voltage * (1 + 1e-9):
        yield (
            f"At {format_spans(design)} the peak of {volts:.0f} V is from a node to ground, and "
            "--max-voltage limits only what is across each part. Relays, lines and terminals must "
            "stand it too."
        )
    if design.balun and not design.balun.usable:
        yield (
            "The balun is not usable over all of the band, which would take a VSWR under "
            f"{MOST_VSWR} and a loss under {MOST_LOSS_DB} dB into its nominal load, "
            f"{LEAST_CHOKING} times the feed's impedance as a choke, and an imbalance under "
            f"{MOST_IMBALANCE}. Change its settings or its style."
        )
    yield from warnings_on_feed(problem, design)


def warnings_on_materials(
    materials: Materials, problem: Problem, designs: Sequence[Design]
) -> Iterator[str]:
    if materials.library:
        yield from materials.library.warnings
        yield from _misnamed(materials.library, [e for design in designs for e in design.elements])
    for design in designs:
        yield from lossless_feed(materials, design)
        for line in design.elements if materials.medium else ():
            if materials.medium and isinstance(line, Line | Stub | Taper):
                yield from materials.medium.doubts(line, problem.span[1])


def _misnamed(library: Library, elements: Sequence[Element]) -> Iterator[str]:
    for own in filter(
        None, parasitics_of(elements, "inductor") + parasitics_of(elements, "capacitor")
    ):
        data, nominal = measured(own), library.nominal(own.part)
        if data and nominal and not math.isclose(data.value, nominal, rel_tol=0.005):
            yield (
                f"{own.part} is scored by its file's data, and the value beside its name is not "
                "that of the file. Name another part, or leave the name out."
            )


def why_missed(request: Request, designs: Sequence[Design], tried: int = 0) -> Iterator[str]:
    """Yields why no design meets the goals, and what to change. So many parts were `tried`."""
    best, problem = ranked(designs)[0], request.problem
    if any(not band.meets_goal for band in best.stop_bands):
        more = "add parts to the circuit" if request.circuit else "allow more --parts"
        yield f"No design rejects the stop bands by enough; {more}, or ask for less."
    if any(pair.meets_goal is False for pair in best.couplings):
        yield missed_isolation(best)
    if best.within_constraints is False:
        yield "No design keeps to the constraints; allow more --parts, or relax them."
    if best.within_ratings is False:
        how = ", short of giving up half of the power" if best.family in _GIVEN else ""
        cure = "lower --power, or raise the limits"
        yield f"No design keeps its parts within the ratings{how}; {cure}."
    if all(band.meets_goal is not False for band in best.bands) or problem.samples.dead.any():
        return
    if is_tunable(best):  # each band that is missed has a warning of its own
        return
    if problem.wiring.is_coupled:
        ports = sorted({band.port or 0 for band in best.bands if band.meets_goal is False})
        yield (
            f"The VSWR goal is missed at port {', '.join(map(str, ports))}. Allow more --parts, "
            "narrow the band, or relax the goal."
        )
        return
    goals = problem.with_bands([replace(band, weight=1) for band in problem.bands])
    worst = max(band.vswr or 1 for band in goals.bands)
    least = least_score(goals)
    reach = format_number(float(objectives.vswr(least * objectives.reflection_from_vswr(worst))), 3)
    if least > 1:
        yield (
            f"No lossless network can meet the goal: the limit is a VSWR of about {reach}. Narrow "
            "the band, relax the goal, or change the antenna."
        )
    else:
        rated = " and their stress" if problem.ratings else ""
        # Where the best has fewer than were tried, a few more would not help either.
        more = f"many more parts than {tried}" if best.parts < tried else "more parts"
        yield (
            f"The goal needs {more}, or wider limits on their values{rated}: an ideal network "
            f"could reach a VSWR of about {reach}."
        )


def notes_on_board(designs: Sequence[Design]) -> list[str]:
    mounts = (getattr(each, "mount", None) for design in designs for each in design.elements)
    if not (mount := next(filter(None, mounts), None)):
        return []
    return [
        f"The parts are on a board whose pads are {', '.join(mount.board.pads)} from the antenna "
        f"on, {format_number(mount.board.delay * 1e12, 4)} ps from the connector. The load is "
        f"taken as the empty board's sweep there. {UNUSED_PADS}"
    ]
