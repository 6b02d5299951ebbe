"""A design's figures in words, for the terminal and the page alike."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from synth.errors import InputError
from synth.networks.baluns.balun import BalunFigures
from synth.networks.elements import Capacitor, Inductor
from synth.networks.rods import Rod
from synth.networks.switch import Switch
from synth.networks.unun import Unun, describe_unun
from synth.parts.heating import temperature_rise
from synth.parts.parasitics import IDEAL
from synth.quantities.units import (
    format_band,
    format_both_lengths,
    format_frequency,
    format_length,
    format_number,
)
from synth.report.cores import core_lines
from synth.report.lots import lot_lines, worst_figures
from synth.report.parts import coil_figures, describe_capacitor, describe_winding, parts_of
from synth.report.ports import band_name, coupling_lines
from synth.report.ports import format_spans as format_spans
from synth.report.steps import trim_range
from synth.scoring.design import WARM_DB, BandFigures, Design
from synth.scoring.details import Opinion, Sensitivity, Stress

_LETTERS = {"inductance": "L", "capacitance": "C", "resistance": "R", "z0": "Z", "length": "length"}
_NOTABLE = 0.05  # of a part's value, the error that an LC meter would show
_SHOWN = 5e-4  # the least share of the power that does not print as none
_NAMES = {
    "length": "length",
    "rod_length": "rod",
    "series_capacitance": "series C",
    "shunt_capacitance": "shunt C",
}


def format_vswr(value: float, decimals: int = 3) -> str:
    """With decimals, while they mean something."""
    return f"{value:.{decimals}f}" if value < 100 else f"{value:.0f}" if value < 1e6 else ">1e6"


def format_reflection(value: float) -> str:
    return f"{value:.4f}" if value >= 0.01 or value < 1e-9 else f"{value:.2e}"


def format_return_loss(design: Design) -> str:
    """Beyond this it would describe the arithmetic, and not the values as printed."""
    return f"{design.worst_return_loss_db:.2f}" if design.worst_return_loss_db < 100 else ">100"


def format_stress(stress: Stress) -> str:
    """Such as `254 V, 0.481 A`, with the heat where there is any."""
    heat = f", {format_number(stress.heat, 3)} W of heat" * (stress.heat > 1e-9 * stress.power)
    volts, amperes = (format_number(x, 3) for x in (stress.peak_voltage, stress.peak_current))
    return f"{volts} V, {amperes} A{heat}"


def format_figures(band: BandFigures, decimals: int) -> str:
    """Writes a band's VSWR and its loss, and what radiates if that is known."""
    ratio, loss = format_vswr(band.worst_vswr, decimals), abs(band.worst_efficiency_db)
    radiated = format_radiated(band, ", radiates ") * has_antenna_heat(band)
    return f"VSWR {ratio}, loss {loss:.{decimals}f} dB{radiated}"


def format_radiated(figures: BandFigures | Design, before: str = "") -> str:
    """Writes the least share that radiates, after some words; nothing if it is not known."""
    if (decibels := figures.worst_radiated_db) is None:
        return ""
    return f"{before}{format_number(100 * 10 ** (decibels / 10), 3)} % ({decibels:.2f} dB)"


def by_band(design: Design) -> Iterator[str]:
    """The figures of each of several bands, states and ports, and what theory promised."""
    states, is_coupled = sorted({band.state for band in design.bands}), design.bands[0].port
    for band in design.bands if is_coupled else ():
        when = f" in state {band.state + 1}" * bool(states[1:])
        yield f"{band_name(band, 6)}{when}: {format_figures(band, 3)}"
    yield from coupling_lines(design)
    yield from (f"{name} {format_number(value, 4)}" for name, value in design.functions.items())
    yield from lot_lines(design)
    for state in states if len(design.bands) > 1 and not is_coupled else ():
        own = ", ".join(
            format_vswr(band.worst_vswr) for band in design.bands if band.state == state
        )
        yield f"VSWR {f'in state {state + 1}' if states[1:] else 'by band'}: {own}"
    if "ripple" in (theory := design.theory):
        yield (
            f"in theory |S11| {format_reflection(theory['ripple'])}, from "
            f"{format_number(theory['resistance'])} ohm"
        )


def for_the_builder(design: Design, with_stress: bool) -> Iterator[str]:
    """Nothing for an ideal network of which nothing more was asked."""
    rivals: list[Opinion] = []
    if design.elements and isinstance(rod := design.elements[0], Rod):
        yield (
            f"rod {format_length(rod.rod_diameter)} thick, {format_length(rod.spacing)} from an "
            f"element of {format_length(rod.element_diameter)}; {rod.model} model"
        )
        rivals = [each for each in design.models if each.model != rod.model]
    if "alpha" in (theory := design.theory):
        yield (
            f"alpha {theory['alpha']:.4f}, step-up {theory['step_up']:.4g}, Z0 "
            f"{theory['line_z0']:.2f} ohm, equivalent radius "
            f"{format_length(theory['equivalent_radius'])}"
        )
    if "leg_length" in (sizes := design.dimensions):
        yield (
            f"legs {format_both_lengths(sizes['leg_length'])} to the shorting bar, "
            f"{format_length(sizes['diameter'])} thick, {format_length(sizes['spacing'])} apart"
        )
    yield from to_get(design)
    yield from core_lines(design)
    if with_stress:
        for each in design.stresses:
            at = "any port's power" if design.couplings else f"{format_number(each.power)} W"
            yield f"{_name(design, each)} at {at}: {format_stress(each)}"
    errors = {each.error for each in design.sensitivities}
    if is_mixed := len(errors) > 1 and design.family in ("ladder", "circuit", "tuner"):
        each_part = (
            f"{_name(design, x)} {format_vswr(x.worst_vswr)}" for x in design.sensitivities
        )
        yield f"VSWR with one part at the end of its tolerance: {', '.join(each_part)}"
    for error, group in groupby(design.sensitivities * (not is_mixed), lambda each: each.error):
        figures = (f"{_name(design, each)} {format_vswr(each.worst_vswr)}" for each in group)
        yield f"VSWR if {100 * error:.3g} % out: {', '.join(figures)}"
    yield from _budget(design)
    yield from as_built(design)
    yield from map(_opinion, rivals)
    if design.balun:
        yield from _balun(design.balun)


def to_get(design: Design, only: int | None = None) -> Iterator[str]:
    """How to wind each coil, and which capacitors to buy; or `only` the element at this place."""
    for place, part in enumerate(design.elements):
        if isinstance(part, Unun) and only in (None, place):
            yield f"T{place + 1}: {describe_unun(part)}"
        if (reach := trim_range(part)) and only in (None, place):
            yield f"{next(parts_of(part, place + 1)).reference}: {reach}"
    for stress in (each for each in design.stresses if only in (None, each.element)):
        part, name = design.elements[stress.element], _name(design, stress)
        mount = part.mount if isinstance(part, Inductor | Capacitor) else None
        if mount and abs(share := mount.factor - 1) > _NOTABLE:
            more = "more" if share > 0 else "less"
            yield f"{name}: acts as {100 * abs(share):.0f} % {more} than its listed value"
        if isinstance(part, Inductor) and part.winding:
            yield f"{name}: {describe_winding(part.winding)}"
            figures = coil_figures(part.parasitics or IDEAL, part.inductance)
            with suppress(InputError):  # a core of the user's own
                rise = temperature_rise(part.winding, stress.heat)
                figures.append(f"{rise:.0f} K warmer at {format_number(stress.power)} W")
            yield f"{name}: {', '.join(figures)}"
        elif isinstance(part, Switch) and stress.quantity != "throws":
            throw = part.throws[int(stress.quantity.removeprefix("throw")) - 1]
            if winding := getattr(throw, "winding", None):
                yield f"{name}: {describe_winding(winding)}"
        elif isinstance(part, Capacitor) and (text := describe_capacitor(part)):
            yield f"{name}: {text}"


def _name(design: Design, figure: Stress | Sensitivity) -> str:
    """A part is known by its element's number, unless it is a rod's or a hairpin's."""
    if figure.quantity in _NAMES and (figure.quantity != "length" or design.family == "hairpin"):
        return _NAMES[figure.quantity]
    if figure.quantity.startswith("throw"):
        parts = parts_of(design.elements[figure.element], figure.element + 1)
        return next(part.reference for part in parts if part.quantity == figure.quantity)
    return f"{_LETTERS[figure.quantity]}{figure.element + 1}"


def has_heat(design: Design) -> bool:
    """Whether any power is lost but by reflection."""
    budget = design.budget
    return bool(budget and (any(budget.heat) or budget.feedline or budget.coupled))


def has_antenna_heat(design: BandFigures | Design) -> bool:
    """Whether less is known to radiate than the antenna keeps."""
    return (design.worst_radiated_db or 0) < design.worst_efficiency_db - WARM_DB


def _budget(design: Design) -> Iterator[str]:
    if (budget := design.budget) and (has_heat(design) or has_antenna_heat(design)):
        port = next((f"port {x.port} " for x in design.bands if x.budget == budget), "")
        text = (
            f"{port}at {format_frequency(budget.frequency, 5)}: {budget.delivered:.1%} delivered, "
            f"{budget.reflected:.1%} reflected"
        )
        text += f", {budget.feedline:.1%} lost in the feed line" * (budget.feedline > _SHOWN)
        text += f", {budget.coupled:.1%} into other ports" * (budget.coupled > _SHOWN)
        if budget.radiated is not None and has_antenna_heat(design):
            text = text.replace("delivered", f"delivered ({budget.radiated:.1%} radiated)")
        heat = ", ".join(f"{share:.1%}" for share in budget.heat)
        yield text + f"; heat by element {heat}" * any(budget.heat)


def worst_build(design: Design) -> str:
    """A retuned design's spread is of draws alone, and a lot's corner is of the load alone."""
    if design.advice:
        return "worst drawn"
    return "the load's worst corner" if design.lot else "worst corner"


def describe_worst(design: Design) -> str:
    """Writes a design's worst VSWR and loss; with a lot, those of its worst units."""
    vswr, loss = worst_figures(design)
    return f"VSWR {format_vswr(vswr, 2)}, loses {loss:.2f} dB{' in the lot' * bool(design.lot)}"


def as_built(design: Design) -> Iterator[str]:
    """Its rejection, its spread, and how far it is from what could be had."""
    for band in design.stop_bands:
        state = f" in state {band.state + 1}" * (band.state > 0)
        blocks = ", but blocks the band too" * (
            band.rejection_db >= band.goal_db and not band.meets_goal
        )
        span = format_band(band.low, band.high)
        port = f"port {band.port} " * bool(band.port)
        yield f"{port}rejects {span} by {abs(band.rejection_db):.1f} dB{state}{blocks}"
    if free := design.continuous:
        yield (
            f"with any values: VSWR {format_vswr(free['worst_vswr'])}, loss "
            f"{abs(free['worst_efficiency_db']):.3f} dB"
        )
    if spread := design.tolerance:
        held = ", with the unun held at its estimate" * any(x.corner_vswr for x in design.cores)
        yield (
            f"VSWR of builds{held}: median {format_vswr(spread.vswr_percentiles['50'])}, "
            f"95 % under {format_vswr(spread.vswr_percentiles['95'])}, {worst_build(design)} "
            f"{format_vswr(spread.corner_vswr)}"
        )
        if spread.yield_share is not None:
            yield (
                f"yield {spread.yield_share:.2%} of {spread.builds} builds "
                f"({spread.yield_low:.2%} to {spread.yield_high:.2%}, at 95 % confidence)"
                + ", which leaves out the doubt in the unun"
                * bool(held)
            )
    if design.lot and design.lot.unseen_yield_share is not None:
        yield f"yield {design.lot.unseen_yield_share:.2%} on units that the search did not see"
    if design.limit_gap_db is not None:
        yield f"{design.limit_gap_db:.3f} dB from the limit"


def _opinion(opinion: Opinion) -> str:
    farads = filter(None, (opinion.shunt_capacitance, opinion.series_capacitance))
    values = [f"{format_number(opinion.rod_length * 1e3, 4)} mm"]
    values += [f"{format_number(each * 1e12, 4)} pF" for each in farads]
    text = f"by {opinion.model}: {', '.join(values)}, VSWR {format_vswr(opinion.worst_vswr)}"
    check = f" (wire model: {format_vswr(opinion.wire_vswr)} at the centre)"
    return text + check * (opinion.model != "wire")


def _balun(figures: BalunFigures) -> Iterator[str]:
    text = f"balun {figures.ratio}:1, VSWR {format_vswr(figures.worst_vswr)} into its nominal load"
    if figures.worst_loss_db > 1e-6:
        text += f", loses {figures.worst_loss_db:.2f} dB"
    if figures.least_choking_impedance is not None:
        text += f", chokes with at least {format_number(figures.least_choking_impedance, 2)} ohm"
    yield text
    if figures.usable_low and figures.usable_high:
        yield f"balun usable over {format_band(figures.usable_low, figures.usable_high, 3)}"
