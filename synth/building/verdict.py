"""What `build` says of its choice: how good it is, why it is first, and what limits it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import objectives
from synth.building.choice import PART_DB, Option
from synth.matching.advice import worse_than_none
from synth.matching.port_remarks import missed_isolation
from synth.matching.remarks import why_missed
from synth.networks.elements import (
    Capacitor,
    Element,
    Line,
    Lumped,
    Stub,
    Trap,
    changes_antenna,
    has_estimates,
)
from synth.networks.trimming import trim_of
from synth.parts.trim import PRECISION
from synth.quantities.units import format_band, format_number
from synth.report.ports import band_name
from synth.report.wording import format_vswr
from synth.scoring.assess import assess, least_db
from synth.scoring.design import Design, is_tunable, violation_db
from synth.scoring.limit import unweighted_limit
from synth.scoring.objective.robust import Robust
from synth.scoring.order import useful_db
from synth.scoring.problem import Sought
from synth.scoring.prospect import SURE
from synth.settings.match import MatchRequest
from synth.settings.request import Request

_POOR_DB = 2.0  # a loss beyond this is called poor
_FAIR_DB = 0.52  # with no goal, a bare antenna is good enough up to this: a VSWR of 2
_SHARP = 2.0  # of the antenna's resistance: an error in reactance that loses 3 dB
_TRIMMED_DB = 0.4  # what trimming must offer to be worth a warning
_WORSE_DB = 0.1  # a band that loses this much more than with no network is said to be made worse
# Factors on a capacitor's own inductance, and the dB under the goal from which they are warned of.
_STRAY_FACTORS, _SHORT_DB = (0.5, 2.0), 3.0


def verdict(asked: MatchRequest, robust: Robust, options: Sequence[Option], shown: Design) -> str:
    """Says how good the first option is, and what other part counts would give.

    `shown` is the first design with its figures for the builder.
    """
    request, first = asked.request, options[0]
    sentences = [_opening(request, robust, first)]
    if first.loss_db > _POOR_DB:
        sentences.insert(0, f"Even the best match is poor. {_cause(asked, first, shown)}")
    if not (request.circuit or is_tunable(shown)):
        sentences += _other_counts(asked, robust, options)
    builds = "trimmed builds" if any(map(trim_of, first.design.elements)) else "builds"
    provisos = ", with the unun as estimated" if has_estimates(first.design.elements) else ""
    provisos += ", and without the feed line's loss" if request.chain.feedline else ""
    provisos += ", at the worst port" if first.design.couplings else ""
    provisos += ", with the antenna's own heat" if request.problem.sought is Sought.RADIATED else ""
    return " ".join([*sentences, f"'Up to' is in all but the worst 5 % of {builds}{provisos}."])


def _figures(request: Request, robust: Robust, option: Option) -> str:
    cost = f"loses up to {option.loss_db:.2f} dB"
    if not robust.counts_heat:
        cost = f"has a VSWR of up to {float(objectives.vswr(option.prospect.reflection)):.2f}"
    if option.design.within_constraints is False:
        return f"breaks a constraint and {cost}"
    if not request.problem.has_goal:
        return cost
    if option.design.meets_goal is False:
        return f"misses the goal and {cost}"
    return f"meets the goal in {_percent(option.prospect.passing)} of builds and {cost}"


def _opening(request: Request, robust: Robust, first: Option) -> str:
    figures = _figures(request, robust, first)
    alone = "with the balun alone" if request.chain.balun else "with no network"
    if request.circuit:
        return f"Design 1 is the circuit with real parts. It {figures}."
    fair_db = _POOR_DB if request.problem.has_vswr_goal else _FAIR_DB
    if not first.size and first.is_sure and first.loss_db <= fair_db:
        enough = "No more parts are needed"
        enough = enough if request.chain.balun else "The antenna is good enough as it is"
        return f"{enough}: {alone} it {figures}."
    if not first.size:
        return f"No network that was tried is worth building: {alone}, the antenna {figures}."
    if first.design.meets_goal is False:
        return f"No useful design meets the goal, so design 1 is chosen by its loss. It {figures}."
    if first.is_sure:
        return f"Build design 1. It {figures}."
    if first.prospect.passing < 1 - SURE:
        return f"Design 1 meets the goal only on paper. It {figures}."
    return f"Design 1 is the likeliest to meet the goal, for its parts. It {figures}."


def _other_counts(asked: MatchRequest, robust: Robust, options: Sequence[Option]) -> Iterator[str]:
    """Yields what the least lossy of the simpler options, and of the larger, would give."""
    request, (first, *others) = asked.request, options
    fewer = [each for each in others if each.size < first.size]
    more = [each for each in others if each.size > first.size]
    more = [each for each in more if each.loss_db < first.loss_db - PART_DB / 2]
    for rivals, word in ((fewer, "fewer"), (more, "more")):
        rival = min(rivals, key=lambda x: (bool(violation_db(x.design)), x.loss_db), default=None)
        if rival:
            best = "the most efficient" if robust.counts_heat else "the best"
            yield f"With {word} parts, {best} {_figures(request, robust, rival)}."
        elif word == "more" and first.size < asked.parts:
            yield f"More parts, up to {asked.parts}, would not save {PART_DB} dB each."


def _cause(asked: MatchRequest, first: Option, shown: Design) -> str:
    """Names what takes most of the loss: the band, the antenna's Q, tolerance or the parts."""
    budget, problem = shown.budget, asked.request.problem
    assert budget
    if problem.samples.dead.any():
        return "The antenna is the cause: it takes no power in part of the band."
    mismatch_db = -10 * math.log10(max(1 - budget.reflected, 1e-30))
    kept = budget.delivered + budget.feedline
    own_db, kept_db = (-10 * math.log10(max(x, 1e-30)) for x in (kept + budget.coupled, kept))
    warm_db = shown.worst_efficiency_db - useful_db(shown)
    has_limit = not (problem.is_spot or is_tunable(shown) or changes_antenna(shown.elements))
    has_limit &= not problem.wiring.is_coupled
    limit_db = float(objectives.mismatch_loss_db(unweighted_limit(problem))) if has_limit else 0.0
    port = min(shown.bands, key=lambda band: band.worst_efficiency_db).port
    ports = (own for own, _ in problem.port_views(shown.elements))
    ohms = next(x for x in ports if port in (None, *x.wiring.fed)).middle.load[0]
    heat = sum(budget.heat) / max(sum(budget.heat) + kept + budget.coupled, 1e-30)
    cure = "Allow a --bridge between them, or move them apart."
    if not shown.couplings:
        cure = "End them in an open or a short with --end, or search that with --aperture."
    causes = {
        f"The other ports are the cause: they take {_percent(budget.coupled)} of the power. "
        + ("Move them apart." if problem.wiring.bridges else cure): kept_db - own_db,
        "The antenna is the cause: it turns "
        f"{_percent(1 - 10 ** (-warm_db / 10))} of what it is given to heat.": warm_db,
        f"The band is the cause: on this antenna, no network could lose under {limit_db:.1f} dB "
        "across it. Narrow it, or use a tuner.": limit_db,
        f"The antenna is the cause: its reactance is {abs(ohms.imag) / ohms.real:.0f} times its "
        f"resistance, so the parts turn {_percent(heat)} of what they take to heat. A larger "
        "antenna would do better.": (own_db - mismatch_db) * (abs(ohms.imag) > 10 * ohms.real),
        f"The parts are the cause: they turn {_percent(heat)} of what they take to heat. Try a "
        "--kit of larger ones.": 0.99 * (own_db - mismatch_db),
        "The parts' tolerance is the cause. Trim them, or buy to a closer one.": (
            first.loss_db - kept_db - warm_db
        ),
        _cause_of_mismatch(asked, first): mismatch_db - limit_db,
    }
    return max(causes, key=causes.__getitem__)


def _cause_of_mismatch(asked: MatchRequest, first: Option) -> str:
    """Says why a design reflects more than the band forces it to."""
    request, problem = asked.request, asked.request.problem
    stops = ", with the stop bands to reject" if problem.stops else ""
    if first.size > 1 and _is_too_sharp(request):
        return (
            "The parts' tolerance is the cause: the antenna tunes so sharply that a full match "
            "would miss it in most builds."
        )
    if first.size >= asked.parts or request.circuit:
        return f"The parts are the cause: they are too few, or their values too limited{stops}."
    if problem.is_spot:
        return f"The parts are the cause: their values are too limited{stops}."
    return (
        f"The band is the cause: the antenna changes more across it than {asked.parts} parts can "
        f"follow{stops}. Narrow it, or use a tuner."
    )


def _is_too_sharp(request: Request) -> bool:
    within = request.tolerance
    ports = (own for own, _ in request.problem.port_views(request.problem.unfitted))
    return bool(within and any(within.once_trimmed().detuning(own) > _SHARP for own in ports))


def what_builds_leave_out(request: Request, design: Design) -> Iterator[str]:
    """Yields a note for chips on a board whose own pads and vias are not known yet."""
    kit, has_board = request.materials.kit, any(getattr(e, "mount", None) for e in design.elements)
    is_chips = request.materials.library or (kit and not kit.is_wound)
    if is_chips and not has_board and any(isinstance(e, Lumped | Trap) for e in design.elements):
        is_plain = not (request.branches or request.chain.is_balanced)
        cure = "run 'matchsynth retune'" if is_plain else "compare each step's reading"
        yield (
            "The builds vary only the parts' tolerance. A new board adds pads, vias, trace and "
            "the sweep's own error, so expect the first to miss: order the spares in bom.csv with "
            f"it, then measure it and {cure}."
        )


def warnings_on(asked: MatchRequest, options: Sequence[Option], most_db: float) -> Iterator[str]:
    """Yields the reasons to doubt the first option. No goal is worth a loss of over `most_db`."""
    request, first = asked.request, options[0]
    yield from worse_than_none(request, first.design)
    yield from _made_worse(request, first.design)
    if not first.is_sure:
        yield from _unsure(asked, options, most_db)
    yield from _worth_trimming(request, options)
    yield from _resting_on_strays(request, first.design)
    if any(isinstance(e, Line | Stub) and (e.width or 0) > e.length for e in first.design.elements):
        yield (
            "A strip is wider than it is long, and junctions are not modelled; check it in a field "
            "solver, or give a higher --line-z0 or a thinner board."
        )


def _made_worse(request: Request, design: Design) -> Iterator[str]:
    """Yields a warning if some band would do better with no network."""
    pairs = zip(design.bands, request.bare.bands, strict=True)
    worse = [
        f"{band_name(own)} (VSWR {format_vswr(bare.worst_vswr, 2)} bare, "
        f"{format_vswr(own.worst_vswr, 2)} matched)"
        for own, bare in pairs
        if not own.state and own.worst_efficiency_db < bare.worst_efficiency_db - _WORSE_DB
    ]
    if worse and len(worse) < sum(not band.state for band in design.bands):
        yield f"The network helps other bands, but makes these worse: {', '.join(worse)}."


def _unsure(asked: MatchRequest, options: Sequence[Option], most_db: float) -> Iterator[str]:
    """Yields warnings for a recommendation that is not sure of the goal."""
    request, first = asked.request, options[0]
    if first.design.meets_goal:
        cure = "Expect to trim it, or buy to a closer --tolerance"
        if any(map(trim_of, first.design.elements)):
            cure = "Relax the goal, or buy the other parts to a closer --tolerance"
        yield (
            f"No design meets the goal in {_percent(SURE)} of builds, and the first does in "
            f"{_percent(first.prospect.passing)}. {cure}."
        )
    elif wasteful := [each.loss_db for each in options if each.design.meets_goal]:
        yield (
            f"The goal can be met only by wasting power: that design loses {min(wasteful):.1f} dB, "
            f"and none that loses over {most_db:.1f} dB is offered."
        )
    elif not all(band.meets_goal for band in first.design.stop_bands):
        more = "add parts to the circuit" if request.circuit else "allow more --parts"
        yield (
            "No design rejects the stop bands by enough and still passes the band, so the first "
            f"is chosen without them; {more}, or ask for less."
        )
    elif any(pair.meets_goal is False for pair in first.design.couplings):
        yield missed_isolation(first.design)
    else:
        yield from why_missed(request, [first.design], 0 if request.circuit else asked.parts)


def _worth_trimming(request: Request, options: Sequence[Option]) -> Iterator[str]:
    """Yields a warning where a wound kit's parts are used as they come, and that costs much."""

    def own_loss_db(design: Design) -> float:
        response = design.response
        shares = request.problem.line_efficiency(response.band, response.frequency)
        useful = response.efficiency if response.radiated is None else response.radiated
        return -least_db(useful / shares)

    kit, within, first = request.materials.kit, request.tolerance, options[0]
    if not (kit and kit.is_wound and within) or is_tunable(first.design):
        return
    designs = (each.design for each in options if not has_estimates(each.design.elements))
    alike = (each for each in designs if violation_db(each) <= violation_db(first.design))
    exact_db = min(map(own_loss_db, alike), default=math.inf)
    # A sharp antenna is a reason to trim only the kind of part that cancels its reactance.
    is_inductive = request.problem.middle.load[0].imag > 0
    is_trimmed = request.trimming.capacitors if is_inductive else request.trimming.coils
    if first.loss_db < exact_db + _TRIMMED_DB and (is_trimmed or not _is_too_sharp(request)):
        return
    if not request.trimming.coils and within.inductors > PRECISION:
        cure = "if you will trim the coils with an analyser, give --trim coils, or --tolerance 0.5%"
    elif not request.trimming.capacitors and within.capacitors > PRECISION:
        cure = "with variable capacitors, as on a loop, give --trim coils --trim capacitors"
    else:
        return
    yield (
        "The tolerance of the parts that are not trimmed decides this design. With every value "
        f"exact, the loss is {abs(exact_db):.1f} dB or less: {cure}."
    )


def _resting_on_strays(request: Request, design: Design) -> Iterator[str]:
    """Yields a warning if the rejection holds only with the capacitors' assumed inductance."""
    strays = [
        each.parasitics.stray
        for each in design.elements
        if isinstance(each, Capacitor) and each.parasitics and each.parasitics.stray
    ]
    if not (strays and design.stop_bands) or is_tunable(design) or violation_db(design):
        return

    def scaled(part: Element, factor: float) -> Element:
        if not (isinstance(part, Capacitor) and part.parasitics and part.parasitics.stray):
            return part
        stray = factor * part.parasitics.stray
        return replace(part, parasitics=replace(part.parasitics, stray=stray))

    stops = (
        stop
        for factor in _STRAY_FACTORS
        for stop in assess(request.problem, [scaled(x, factor) for x in design.elements]).stop_bands
    )
    worst = min(stops, key=lambda stop: stop.rejection_db - stop.goal_db)
    if worst.rejection_db < worst.goal_db - _SHORT_DB:
        yield (
            "The rejection rests on each capacitor's own inductance, which is taken as about "
            f"{format_number(1e9 * max(strays), 2)} nH. With half or twice that, as other leads or "
            f"vias would give, {format_band(worst.low, worst.high)} may be rejected by only "
            f"{worst.rejection_db:.0f} dB. Measure it, or ask for more --rejection."
        )


def _percent(share: float) -> str:
    """Writes a share rounded down, so that a miss never reads as a pass."""
    return f"{math.floor(round(100 * share, 6))} %"
