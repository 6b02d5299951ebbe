"""`build`'s answer on one screen: the verdict, the parts, the steps and the alternatives."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from synth import Design, Result
from synth.cli.render import Style, tuner_lines, wrapped
from synth.matching.result import essential_notes, supplies_of
from synth.networks.elements import Capacitor, Element, Inductor, Line, Stub, has_estimates
from synth.networks.rods import Rod
from synth.networks.tapers import Taper
from synth.networks.trimming import trim_of
from synth.networks.unun import Unun, describe_unun
from synth.parts.leaded import rating_for
from synth.quantities.units import format_band, format_feet, format_length, format_number
from synth.report.lots import lot_lines
from synth.report.parts import describe_capacitor, describe_winding, parts_of, peak_volts
from synth.report.ports import Group, band_name, coupling_lines, groups_of
from synth.report.steps import steps_heading, steps_text, trim_range
from synth.report.supplies import UNUSED_PAD
from synth.report.wording import (
    describe_worst,
    format_radiated,
    format_spans,
    format_vswr,
    has_antenna_heat,
)
from synth.scoring.design import is_tunable, pads_by_element

_WIDTH = 100


def render_advice(result: Result) -> str:
    """Returns the verdict, which comes before any warning."""
    return "\n".join(textwrap.wrap(result.notes[0], _WIDTH))


def render_brief(result: Result, style: Style) -> str:
    """Returns all that follows the verdict and the warnings."""
    first, *others = result.designs
    lines = ["", *_indented([f"{result.load}, {format_spans(first)}"], ""), *_figures(result)]
    if is_tunable(first):
        lines += ["", *(f"  {line}" for line in tuner_lines(first, with_builds=False))]
    elif first.elements or supplies_of(result).pads:
        lines += ["", "Parts, from the antenna on"]
        for group in groups_of(first):
            lines += [f"  {group.title}{':' * bool(group.places)}"] * bool(group.title)
            lines += _indented(_parts(result, group, style), "    " if group.title else "  ")
    if first.elements and not is_tunable(first):
        steps = (f"{k}. {text}" for k, text in enumerate(steps_text(first), 1))
        lines += [steps_heading(first), *_indented(steps)]
    if others:
        lines += ["", "Alternatives, at their nominal values"]
        lines += [f"  {k}  {_summary(design)}" for k, design in enumerate(others, 2)]
    notes = " ".join([*essential_notes(result), "--verbose says more."])
    return "\n".join([*lines, "", *wrapped([notes], _WIDTH)])


def _indented(texts: Iterable[str], indent: str = "  ") -> Iterator[str]:
    for text in texts:
        yield from textwrap.wrap(
            text, _WIDTH, initial_indent=indent, subsequent_indent=" " * 6, break_on_hyphens=False
        )


def _figures(result: Result) -> Iterator[str]:
    """Yields each band's worst figures before and after, the stop bands', and the builds'."""
    first = result.designs[0]
    for own, bare in zip(first.bands, result.bare.bands, strict=True):
        name = f"{band_name(own)}: " if first.bands[1:] else ""
        state = f"state {own.state + 1}, " if first.bands[-1].state else ""
        yield (
            f"  {state}{name}VSWR {format_vswr(own.worst_vswr, 2)} and a loss of "
            f"{abs(own.worst_efficiency_db):.2f} dB at worst; with no network, "
            f"{format_vswr(bare.worst_vswr, 2)} and {abs(bare.worst_efficiency_db):.2f} dB"
        )
        if has_antenna_heat(first):
            before = format_radiated(bare, "; with no network, ")
            yield f"    {format_radiated(own, 'radiates ')} of the power at worst{before}"
    yield from (f"  {line}" for line in coupling_lines(first) if not is_tunable(first))
    for stop in first.stop_bands:
        state = f"state {stop.state + 1}, " if first.bands[-1].state else ""
        port = f"port {stop.port} " * bool(stop.port)
        yield (
            f"  {state}{port}rejects {format_band(stop.low, stop.high)} by "
            f"{abs(stop.rejection_db):.1f} dB, for a goal of {stop.goal_db:g} dB"
        )
    yield from (f"  {line}" for line in lot_lines(first))
    if first.tolerance and first.elements:
        ratio = format_vswr(max(first.tolerance.vswr_percentiles["95"], first.worst_vswr), 2)
        proviso = ", if the unun is as estimated" if has_estimates(first.elements) else ""
        yield f"  VSWR under {ratio} in 95 % of builds{proviso}"


def _parts(result: Result, group: Group, style: Style) -> list[str]:
    """Returns a line for each element of a branch and each pad with none, in the pads' order."""
    design, rows = result.designs[0], []
    pads = pads_by_element(design)
    for place in group.places:
        element, pad = design.elements[place], pads[place]
        name = ", ".join(part.reference for part in parts_of(element, place + 1))
        how = "; ".join(filter(None, _how_to_make(design, place, style)))
        what = _as_set(element)
        what = what.removeprefix("shunt ") if group.terminal[1:] else what  # none is to ground
        text = f"{name}  {what}" + (f": {how}" if how else "")
        rows.append((pad or 0, f"pad {pad}: {text}" if pad else text))
    unused = supplies_of(result).unused_pads(design, group.terminal).items()
    rows += [(pad, f"pad {pad}: {UNUSED_PAD[use]}") for pad, use in unused]
    return [text for _, text in sorted(rows, key=lambda row: row[0])]


def _as_set(element: Element) -> str:
    """Writes an element, to three digits if it is set by hand on the bench."""
    if not (trim_of(element) or isinstance(element, Rod)):
        return str(element)
    return re.sub(r"\d+\.\d+", lambda found: format_number(float(found[0]), 3), str(element))


def _how_to_make(design: Design, place: int, style: Style) -> Iterator[str]:
    element = design.elements[place]
    if isinstance(element, Inductor) and element.winding:
        yield describe_winding(element.winding)
        return
    if isinstance(element, Unun):
        yield describe_unun(element)
    elif isinstance(element, Rod):
        yield (
            f"rod {format_length(element.rod_diameter)} thick, {format_length(element.spacing)} "
            "from the element's axis"
        )
        for part in list(parts_of(element, place + 1))[1:]:
            if volts := peak_volts(design, place, part):
                yield f"{part.reference} variable, rated {rating_for(volts):.0f} V or more"
    elif isinstance(element, Line | Stub | Taper) and style.in_feet:
        yield format_feet(element.length)
    elif isinstance(element, Capacitor):
        yield describe_capacitor(element)
    if not place and (legs := design.dimensions.get("leg_length")):
        sizes = (format_length(design.dimensions[name]) for name in ("diameter", "spacing"))
        yield "legs {} to the shorting bar, {} thick, {} apart".format(format_length(legs), *sizes)
    yield trim_range(element)


def _summary(design: Design) -> str:
    parts = f"{design.parts} part{'s' * (design.parts != 1)}"
    goal = ""
    own = [design.lot] if design.lot else design.bands
    goals: tuple[Sequence[Any], ...] = own, design.stop_bands, design.couplings
    for name, judged in zip(("VSWR goal", "rejection", "isolation"), goals, strict=True):
        if met := [each.meets_goal for each in judged if each.meets_goal is not None]:
            goal += f", {'meets' if all(met) else 'misses'} the {name}"
    radiated = format_radiated(design, ", radiates ") * has_antenna_heat(design)
    goal += ", is over its ratings" if design.within_ratings is False else ""
    return f"{design.family} of {parts}: {describe_worst(design)}{radiated}{goal}"
