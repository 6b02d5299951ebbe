"""Results as plain ASCII text, which survives any console and any forum."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import objectives
from synth import Design, Diagnosis, Limit, Line, Load, Result, Stub
from synth.loads.load import Constant, traits
from synth.matching.result import problem_of
from synth.networks.elements import delay_of
from synth.networks.tapers import Taper
from synth.quantities.units import (
    format_band,
    format_feet,
    format_frequency,
    format_impedance,
    format_number,
)
from synth.report.cores import core_lines
from synth.report.diagnosis import advice_text, builds_table, expectation, findings_text
from synth.report.ports import Group, coupling_lines, groups_of
from synth.report.settings import is_shared, settings_legend, settings_table
from synth.report.steps import steps_heading, steps_text
from synth.report.tapers import taper_text
from synth.report.wording import (
    as_built,
    by_band,
    for_the_builder,
    format_reflection,
    format_return_loss,
    format_spans,
    format_vswr,
    has_antenna_heat,
    has_heat,
    to_get,
)
from synth.scoring.design import is_tunable, pads_by_element, views_of, wiring_of
from synth.scoring.ports import name_of

_WIDTH = 88
_INDENT = " " * 6
_MOST_PAIRS = 15


@dataclass(frozen=True, kw_only=True)
class Style:
    """What to show besides the usual.

    Attributes:
        is_advice: The first note is a verdict, printed already, and the first design has steps.
        in_feet: Lines have their lengths in feet and inches too.
    """

    with_mean: bool = False
    with_stress: bool = False
    is_advice: bool = False
    in_feet: bool = False


def render_result(result: Result, style: Style = Style(), first: int = 1) -> str:
    """The bare load, then each design with its figures, numbered from `first`; then the notes."""
    with_mean, is_advice = style.with_mean, style.is_advice
    rows = (result.bare, *result.designs)
    spans = {format_spans(design) for design in rows}
    lines = [f"Load    {result.load}", f"Source  {result.source}"]
    if len(spans) == 1:
        lines.append(f"Band    {format_spans(result.bare)}")
    if result.retune:
        lines += _retune(result.retune, result.designs)
    titles = f"{'#':>2}  {'family':<11} parts {'VSWR':>8} {'|S11|':>9}  return loss  mismatch loss"
    has_goal = result.bare.meets_goal is not None
    is_lossy = any(map(has_heat, rows))
    is_warm = any(map(has_antenna_heat, rows)) and result.bare.worst_radiated_db is not None
    titles += "  total loss" * is_lossy + "     radiated" * is_warm
    lines += ["", titles + "  mean loss" * with_mean + "  goal" * has_goal]
    for number, design in enumerate(rows):
        line = (
            f"{number + first - 1 if number else '':>2}  {design.family:<11} {design.parts:>5} "
            f"{format_vswr(design.worst_vswr):>8} {format_reflection(design.worst_reflection):>9} "
            f"{format_return_loss(design):>9} dB {design.worst_mismatch_loss_db:>11.3f} dB"
        )
        line += f" {abs(design.worst_efficiency_db):>8.3f} dB" * is_lossy
        line += f" {design.worst_radiated_db or 0:>9.3f} dB" * is_warm
        line += f" {objectives.mean_loss(design.response):>7.3f} dB" * with_mean
        lines.append(line + ("  met" if design.meets_goal else "  missed") * has_goal)
        if design.advice and result.retune:
            measured = result.retune.builds[-1].measured_vswr
            details = _next(design, measured, number == 1, len(spans) > 1, style)
            lines += [_INDENT + detail for detail in details]
            continue
        if is_tunable(design):
            lines += [_INDENT + detail for detail in tuner_lines(design)]
        else:
            lines += [_INDENT + detail for detail in _details(design, len(spans) > 1, style)]
            lines += [f"{_INDENT}no network"] * (number > 0 and not design.elements)
        # A constant load is in the heading already.
        if result.bare.input and (number or not isinstance(problem_of(result).load, Constant)):
            lines += [f"{_INDENT}  {line}" for line in _input(design)]
        if is_advice and number == 1 and design.elements and not is_tunable(design):
            steps = [f"{steps_heading(design)}:", *(f"  {text}" for text in steps_text(design))]
            lines += [_INDENT + text for text in steps]
    if result.limit is not None:
        ratio = format_vswr(float(objectives.vswr(result.limit)))
        lines.append(f"    {'limit':<17} {ratio:>8} {format_reflection(result.limit):>9}")
    lines.append("")
    legend = "Figures are the worst in band. Elements run from the load to the source."
    return "\n".join([*lines, *wrapped([legend, *result.notes[is_advice:]])])


def wrapped(notes: Iterable[str], width: int = _WIDTH) -> list[str]:
    return [line for note in notes for line in textwrap.wrap(note, width)]


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _retune(diagnosis: Diagnosis, designs: Sequence[Design]) -> list[str]:
    """The fit, what it found, and what to do."""

    def listed(title: str, texts: Iterable[str]) -> list[str]:
        indents = {"initial_indent": "- ", "subsequent_indent": "  "}
        return ["", title, *(x for text in texts for x in textwrap.wrap(text, _WIDTH, **indents))]  # type: ignore[arg-type]

    lines = ["", *_table(builds_table(diagnosis)), *listed("Found", findings_text(diagnosis))]
    if designs and designs[0].advice:
        lines += listed("Next", advice_text(designs[0], diagnosis))
    return lines


def _next(
    design: Design, measured: float, is_first: bool, own_span: bool, style: Style
) -> Iterator[str]:
    """A design of `retune`. The first has had its changes said."""
    assert design.advice
    if is_first:
        yield from _details(replace(design, tolerance=None), own_span, style)
        yield from ["no network"] * (not design.elements)
    else:
        yield from design.advice.changes or ["Change nothing."]
    share = design.tolerance.yield_share if design.tolerance else None
    odds = "" if share is None else f"; the goal is met {share:.0%} of the time".replace("%", " %")
    if design.advice.changes:
        yield f"  expect {expectation(design)}{odds}"
    else:
        yield f"  it measured a VSWR of {format_vswr(measured, 2)}; the row above is the model's"


def tuner_lines(design: Design, with_builds: bool = True) -> Iterator[str]:
    """What the bands share, then the table by band, and each band's cores and builds."""
    if design.antenna:
        yield f"on {design.antenna}"
    views = views_of(design)
    for number, (element, pad) in enumerate(
        zip(design.elements, pads_by_element(design), strict=True), 1
    ):
        if not is_shared(element, design):
            continue
        text = f"pad {pad}: " * bool(pad) + re.sub(r", throw \d+", "", str(element))
        yield f"{name_of(element.ports)}: {text}" if element.ports else text
        yield from (f"  {line}" for line in to_get(design, number - 1))
    yield from _table(settings_table(design))
    yield settings_legend(design)
    yield from coupling_lines(design)
    for view in views:
        lines = [*core_lines(view), *(as_built(view) if with_builds else ())]
        yield from (f"  {format_spans(view, 6)}: {line}" for line in lines)


def _details(design: Design, own_span: bool, style: Style) -> Iterator[str]:
    if design.antenna:
        yield f"on {design.antenna}"
    if own_span:
        width = format_number(100 * design.fractional_bandwidth, 4)
        yield f"over {format_spans(design, 6)} ({width} %)"
    yield from by_band(design)
    pads = pads_by_element(design)
    for group in groups_of(design):
        lines = (x for k in group.places for x in _element(design, k, pads[k], style))
        yield from _under(group, lines) if design.family != "bare" else ()
    with_stress = style.with_stress or design.within_ratings is not None or bool(design.models)
    indent = "" if wiring_of(design).is_coupled else "  "
    yield from (indent + line for line in for_the_builder(design, with_stress))


def _under(group: Group, lines: Iterable[str]) -> Iterator[str]:
    """Yields a branch's lines, below its title if it has one."""
    yield from [group.title + ":" * bool(group.places)] * bool(group.title)
    yield from ("  " * bool(group.title) + line for line in lines)


def _element(design: Design, place: int, pad: int | None, style: Style) -> Iterator[str]:
    element = design.elements[place]
    yield f"pad {pad}: {element}" if pad else str(element)
    if isinstance(element, Line | Stub | Taper):
        feet = f"{format_feet(element.length)}, " * style.in_feet
        yield f"  {feet}{_electrical_length(element, design)}"
    if isinstance(element, Taper):
        yield from (f"  {row}" for row in taper_text(element))


def _electrical_length(cable: Line | Stub | Taper, design: Design) -> str:
    """At the frequency that sizes a typed `wl`."""
    bands = [band for band in design.bands if (band.port,) == cable.ports] or design.bands
    center = (min(b.low for b in bands) + max(b.high for b in bands)) / 2
    waves = delay_of(cable) * center
    return (
        f"{format_number(waves, 4)} wl, {format_number(360 * waves, 4)} deg at "
        f"{format_frequency(center, 6)}"
    )


def _input(design: Design) -> Iterator[str]:
    """What the source sees at each band's edges and centre."""
    if not design.input:
        return
    hertz, resistance, reactance = (
        design.input[key] for key in ("frequency", "resistance", "reactance")
    )
    bands = [band for band in design.response.bands if not band.state]
    state = " in state 1" * (len(bands) < len(design.bands))
    for wanted in sorted({f for band in bands for f in (band.low, band.center, band.high)}):
        k = int(np.argmin(np.abs(np.subtract(hertz, wanted))))
        # What rounding leaves of a reactance that cancels would print as a long row of zeros.
        ohms = complex(resistance[k], reactance[k] * (abs(reactance[k]) > 1e-9 * resistance[k]))
        yield f"input{state} at {format_frequency(hertz[k])}: {format_impedance(ohms)}"


def render_limit(found: Limit) -> str:
    lines = [f"Load    {found.load}"]
    if any(band.low < band.high for band in found.bands):
        lines += [
            f"Band    {', '.join(format_band(band.low, band.high) for band in found.bands)}",
            f"Limit   VSWR {found.vswr:.3g}, |S11| {found.reflection:.3f}, mismatch loss "
            f"{found.mismatch_loss_db:.2f} dB",
        ]
    if found.goal_vswr:
        spans = (
            f"{format_band(b.low, b.high, 4)} ({(b.high - b.low) / b.center:.1%})"
            for b in found.widest
        )
        more = ", and beyond what is known of the load" * found.ends_with_data
        lines.append(f"Widest  under VSWR {found.goal_vswr:g}: {', '.join(spans) or 'none'}{more}")
    return "\n".join([*lines, "", *wrapped(found.notes)])


def render_load(load: Load) -> str:
    """A row for each of the load's frequencies."""
    frequency, impedance = load.frequency, load.impedance(load.frequency)
    lines = [
        f"{load.name}: {frequency.size} point(s), {format_band(frequency[0], frequency[-1])}",
        "",
        f"{'frequency':>16} {'R, ohm':>12} {'X, ohm':>12} {'VSWR at 50 ohm':>15}",
    ]
    for hertz, ohms in zip(frequency.tolist(), impedance.tolist(), strict=True):
        ratio = (
            format_vswr(float(objectives.vswr((ohms - 50) / (ohms + 50)))) if ohms.real > 0 else "-"
        )
        lines.append(
            f"{format_frequency(hertz):>16} {ohms.real:>12.5g} {ohms.imag:>12.5g} {ratio:>15}"
        )
    lines += _couplings(traits(load).couplings)
    lines += [""] * bool(load.properties)
    lines += [f"{name:<26}{value:.6g}" for name, value in load.properties.items()]
    return "\n".join([*lines, *[""] * bool(load.notes), *wrapped(load.notes)])


def _couplings(pairs: Sequence[Mapping[str, Any]]) -> list[str]:
    """Returns a table of the pairs of ports; of many, those that would couple most."""
    strongest = sorted(pairs, key=lambda each: each["matched_isolation_db"])[:_MOST_PAIRS]
    rows = [
        [
            "{} and {}".format(*each["ports"]),
            *(f"{each[name]:.1f} dB" for name in ("worst_isolation_db", "matched_isolation_db")),
        ]
        for each in pairs
        if each in strongest
    ]
    titles = ["ports", "least isolation at 50 ohm", "once both are matched"]
    more = [f"--json has all {len(pairs)} pairs."] * (len(pairs) > len(rows))
    return ["", *_table([titles, *rows]), *more] if rows else []
