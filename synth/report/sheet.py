"""One design as HTML. All text goes through `escaped`."""

import math
from collections.abc import Iterable, Iterator, Sequence

import objectives
from synth.loads.load import Constant
from synth.quantities.units import format_frequency, format_impedance, format_number
from synth.report.diagnosis import advice_text, builds_table, findings_text
from synth.report.lots import describe_yield, worst_figures
from synth.report.parts import listed, parts_of
from synth.report.pictures import plots, sweeps
from synth.report.pictures.canvas import Canvas, escaped
from synth.report.pictures.coils import windings, wound
from synth.report.pictures.drawings import drawing, has_drawing, is_to_scale
from synth.report.pictures.lots import spread_of_units
from synth.report.pictures.overlay import overlay_smith, overlay_vswr
from synth.report.pictures.power import budgets_of, power, shares_of
from synth.report.pictures.reach import reach
from synth.report.pictures.schematic import schematic
from synth.report.pictures.smith import nodes, smith
from synth.report.ports import groups_of
from synth.report.settings import settings_legend, settings_table
from synth.report.spares import spares_for
from synth.report.steps import steps_heading, steps_text
from synth.report.supplies import UNUSED_PAD
from synth.report.tapers import taper_tables
from synth.report.view import DesignView
from synth.report.wording import (
    by_band,
    for_the_builder,
    format_radiated,
    format_return_loss,
    format_spans,
    format_stress,
    format_vswr,
    has_antenna_heat,
)
from synth.scoring.annotations import with_radiation
from synth.scoring.design import Design, is_tunable, wiring_of
from synth.scoring.ports import name_of
from synth.scoring.problem import Ratings

# In Hz. Above it, few transmitters have the default power.
_LOW_POWER = 500e6


def bullets(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escaped(text)}</li>" for text in texts)
    return items and f"<ul>{items}</ul>"


def warned(texts: Sequence[str]) -> str:
    return f'<div class="warnings"><b>Warnings</b>{bullets(texts)}</div>' * bool(texts)


def figure(canvas: Canvas, caption: str = "", kind: str = "") -> str:
    """One of any `kind` scrolls on a narrow screen, and does not shrink past reading."""
    wide = f' class="wide {kind}" style="--width:{canvas.width:.0f}px"' * bool(kind)
    said = f"<figcaption>{escaped(caption)}</figcaption>" * bool(caption)
    return f"<figure><div{wide}>{canvas.svg(in_page=True)}</div>{said}</figure>"


def summary(design: Design) -> str:
    least = "the narrowest is " * (len({(band.low, band.high) for band in design.bands}) > 1)
    width = f" ({least}{format_number(100 * design.fractional_bandwidth, 3)}\N{NO-BREAK SPACE}%)"
    family = {"tee": "T", "mixed": "Mixed network"}.get(design.family, design.family.capitalize())
    made = (
        f"{family}, {design.parts} part{'s' * (design.parts != 1)}"
        if design.elements or is_tunable(design)
        else "No network"
    )
    return (
        f"{made}: VSWR {format_vswr(design.worst_vswr)} at worst over {format_spans(design, 5)}"
        f"{width * bool(design.fractional_bandwidth)}"
    )


def cards(view: DesignView) -> str:
    fitted = (
        '<p class="quiet">These are the figures of the model that was fitted to the sweeps, and so '
        "is 'before'. What to expect also allows for the fit's doubt and the parts' tolerance.</p>"
    )
    return f'<div class="figures">{"".join(_cards(view))}</div>' + fitted * bool(view.diagnosis)


def _cards(view: DesignView) -> Iterator[str]:
    design, bare = view.design, view.bare
    before = "before, as fitted" if view.diagnosis else "before"

    def card(title: str, value: str, under: str, missed: bool = False) -> str:
        tag = '<div class="missed">' if missed else "<div>"
        return (
            f'{tag}{title}<b>{escaped(value)}</b><span class="quiet">{escaped(under)}</span></div>'
        )

    if design.lot:
        vswr, loss = worst_figures(design)
        yield card("Worst in the lot", f"VSWR {format_vswr(vswr, 2)}", f"loses {loss:.2f} dB")
    for title, text in (
        (
            "The load's own VSWR" if design.lot else "Worst VSWR",
            lambda each: format_vswr(each.worst_vswr),
        ),
        ("Return loss", lambda each: f"{format_return_loss(each)} dB"),
        ("Efficiency", lambda each: f"{10 ** (2 + each.worst_efficiency_db / 10):.1f} %"),
    ):
        yield card(title, text(design), f"{text(bare)} {before}")  # type: ignore[no-untyped-call]
    if has_antenna_heat(design):
        both = design, with_radiation(view.before, bare)
        now, then = (format_radiated(each).partition(" (")[0] for each in both)
        yield card("Radiated", now, f"{then} {before}")
    if design.couplings:
        after, was = (min(x.worst_isolation_db for x in each.couplings) for each in (design, bare))
        yield card("Isolation", f"{after:.1f} dB", f"{was:.1f} dB {before}")
    if view.limit:
        ratio = format_vswr(float(objectives.vswr(view.limit)), 2)
        yield card("Physical limit", f"VSWR {ratio}", "estimated, with no loss")
    if (met := design.meets_goal) is not None:
        goals = dict.fromkeys(f"VSWR {b.goal_vswr:g}" for b in design.bands if b.goal_vswr)
        more = ["stop bands"] * bool(design.stop_bands) + ["ratings"] * (
            design.within_ratings is not None
        )
        more += ["isolation"] * any(pair.goal_db for pair in design.couplings)
        yield card("Goal", "met" if met else "missed", ", ".join([*goals, *more]), not met)


def parts_table(design: Design, ratings: Ratings) -> str:
    """In the schematic's order, from the feed on."""
    rows = list(listed(design))[::-1]
    if not rows:
        return "<p>Connect the antenna to the feed as it is.</p>"
    titles, has_details = ["part", "what", "value"], any(details for _, details, _ in rows)
    titles += ["details"] * has_details
    watts = max((each.power for each in design.stresses), default=None)
    is_unlikely = not ratings.knows_power and min(band.low for band in design.bands) > _LOW_POWER
    has_stress = watts is not None and not is_unlikely
    at = "any port's power" if design.couplings else f"{format_number(watts or 0)} W"
    titles += [f"peak at {at}"] * has_stress
    body = ""
    for part, details, stress in rows:
        value = f"{part.count} x " * (part.count > 1) + part.label
        cells = f"<td>{part.reference}<td>{part.connection} {part.kind}<td><b>{value}</b>"
        cells += f'<td class="prose">{escaped(details)}' * has_details
        cells += f"<td>{format_stress(stress) if stress else ''}" * has_stress
        body += f"<tr>{cells}</tr>"
    head = "".join(f"<th>{title}" for title in titles)
    whole = f'<div class="wide"><table class="parts"><tr>{head}</tr>{body}</table></div>'
    return whole + is_unlikely * (
        f'<p class="quiet">The stress on the parts is left out, since the default of '
        f"{Ratings.power:g} W is unlikely at this frequency; --power gives it for yours.</p>"
    )


def _complex(value: complex) -> str:
    """The imaginary part has only the digits that count beside the real one."""
    if not 1e-9 < abs(value) < 1e12:  # a short or an open circuit, but for rounding
        return "0" if abs(value) < 1 else "∞"
    decimals = 3 - math.floor(math.log10(abs(value)))
    real = round(value.real, decimals + 4)
    text = format_impedance(complex(real, round(value.imag, max(decimals, 0))), 4)
    return text.removesuffix(" ohm")


def _nodes(view: DesignView) -> str:
    """In the schematic's order, from the feed on."""
    problem, body = view.problem, ""
    end = "feed line" if problem.chain.feedline else "antenna"
    for name, ohms in reversed(nodes(view)):
        admittance = _complex(1e3 / ohms if ohms else math.inf)
        body += f"<tr><td>{name or end}<td>{_complex(ohms)}<td>{admittance}</tr>"
    at = format_frequency(problem.middle.frequency[0], 5) + ", in state 1" * bool(problem.others)
    has_gap = any(getattr(each, "feed_gap", None) for each in view.design.elements)
    gap = " The hairpin's step has the inductance of its gap and its leads in it." * has_gap
    return (
        f'<div><h3>Each node at {at}</h3><table class="nodes"><tr><th>looking into'
        f"<th>impedance, Ω<th>admittance, mS</tr>{body}</table>"
        f'<p class="quiet">From the feed\'s side, with all up to the antenna in place.{gap}</p>'
        "</div>"
    )


def _making(view: DesignView) -> Iterator[str]:
    """What is to be wound or cut."""
    if coils := [winding for _, winding in wound(view)]:
        said = [
            "Each pass through a toroid's hole is one turn. Spread the turns evenly over most of "
            "the ring; closer turns give more inductance."
        ] * any(each.core for each in coils)
        said += [
            "Wind an air coil on a former of its inside diameter, then stretch it to its length, "
            "which runs between the centres of the wire's ends."
        ] * any(not each.core for each in coils)
        said.append("Pale wire runs behind.")
        yield f"<h3>Winding</h3>{figure(windings(view), ' '.join(said), 'winding')}"
    for own in filter(has_drawing, view.port_views):
        caption = "Not to scale. Lengths are physical, and run between centres."
        if is_to_scale(own):
            caption = (
                "The copper from above, to scale; any other parts are not. A stub's length runs "
                "from the dashed line, and a line's between the centres of its stubs."
            )
        port = f", port {own.problem.wiring.fed[0]}" * bool(own.unmatched)
        yield f"<h3>Dimensions{port}</h3>{figure(drawing(own), caption, 'drawing')}"
    yield from taper_tables(view.design)
    yield from _assembly(view)


def _beyond(view: DesignView) -> str:
    """The plots that reach outside the bands."""
    figures = []
    if view.problem.stops:
        caption = "The stop bands are shaded. Rejection is the power available over that delivered."
        figures.append(figure(sweeps.rejection(view), caption))
    if sweeps.has_wider_sweep(view):
        caption = "All of the antenna's data, as far as the parts and the source are known too."
        figures.append(figure(sweeps.whole_sweep(view), caption))
    shown = "".join(figures)
    return shown and f'<h3>Outside the bands</h3><div class="pictures">{shown}</div>'


def sheet(view: DesignView, title: str, known: Sequence[str], antenna: str = "") -> str:
    """Remarks that are `known` are on the page already. `antenna` is named if it is given."""
    design = view.design
    head = [
        f"<h2>{escaped(title)}</h2>",
        f'<p class="summary">{escaped(summary(design))}</p>',
        f"<p>On {escaped(design.antenna or antenna)}</p>" * bool(design.antenna or antenna),
        warned([text for text in view.warnings if text not in known]),
        cards(view),
    ]
    body = tuner(view) if is_tunable(design) else _network(view)
    notes = bullets(text for text in view.notes if text not in known)
    return "".join([*head, next_steps(view), *body, notes and f'<div class="quiet">{notes}</div>'])


def table(titles: Sequence[str], *rows: Sequence[str]) -> str:
    body = "".join(f"<tr>{''.join(f'<td>{escaped(cell)}' for cell in row)}</tr>" for row in rows)
    head = "".join(f"<th>{escaped(title)}" for title in titles)
    return f'<div class="wide"><table><tr>{head}</tr>{body}</table></div>'


def next_steps(view: DesignView) -> str:
    if not (view.diagnosis and view.design.advice):
        return ""
    return f"<h3>What to do</h3>{bullets(advice_text(view.design, view.diagnosis))}"


def learnt(view: DesignView) -> str:
    """What `retune` found, with each build's curves over each other."""
    if not (diagnosis := view.diagnosis):
        return ""
    pieces = ["<h2>What the sweeps show</h2>", bullets(findings_text(diagnosis))]
    pieces.append(table(*builds_table(diagnosis)))
    for number, build in enumerate(diagnosis.builds, 1):
        caption = "Predicted is from the parts as they are marked. A dot is at the bands' centre."
        pieces += [
            f'<h3>Build {number}: {escaped(build.name)}</h3><div class="pictures">',
            figure(overlay_vswr(view, build)),
            figure(overlay_smith(view, build), caption),
            "</div>",
        ]
    return "".join(pieces)


def tuner(view: DesignView) -> Iterator[str]:
    """The table by band, the reach in each, and then each setting folded away."""
    yield f"<h3>Settings</h3>{table(*settings_table(view.design))}"
    yield f'<p class="quiet">{settings_legend(view.design)}</p>'
    if view.circuit:
        charts = "".join(figure(reach(each)) for each in view.plain_views)
        yield f'<h3>What it can reach</h3><div class="pictures charts">{charts}</div>'
    for number, each in enumerate(view.plain_views):
        title = f"Band {number + 1}: {format_spans(each.design, 6)}, its circuit and its plots"
        opened = " open" * (not number)
        yield f"<details{opened}><summary>{title}</summary>{''.join(_network(each))}</details>"


def schematic_figure(view: DesignView) -> str:
    return figure(schematic(view), kind="schematic")


def parts_list(view: DesignView) -> str:
    """With what a builder should know of them."""
    design, pads = view.design, list[str]()
    for group in groups_of(design):
        port = f"{name_of(group.terminal)}, " * bool(group.title)
        unused = view.supplies.unused_pads(design, group.terminal).items()
        pads += [f"{port}pad {pad}: {UNUSED_PAD[use]}" for pad, use in unused]
    pieces = [
        "<h3>Parts, from the feed to the antenna</h3>",
        parts_table(design, view.problem.ratings),
        bullets([*by_band(design), *pads, *for_the_builder(design, with_stress=False)]),
    ]
    return "".join(pieces)


def _assembly(view: DesignView) -> Iterator[str]:
    if view.design.steps:
        steps = "".join(f"<li>{escaped(text)}</li>" for text in steps_text(view.design))
        yield f"<h3>{escaped(steps_heading(view.design))}</h3><ol>{steps}</ol>"
    if spares := [next(parts_of(each, 0)).label for each in spares_for(view)]:
        yield f"<h3>Spares to order</h3><p>{escaped(', '.join(spares))}</p>"


def vswr_figure(view: DesignView) -> str:
    caption = "The bands are shaded."
    if isinstance(view.problem.load, Constant):
        caption += " The antenna is taken as constant, so a real one's curve is narrower."
    return figure(plots.vswr(view), caption)


def efficiency_figure(view: DesignView) -> str:
    caption = "Efficiency is the share of the available power that reaches the antenna."
    if view.problem.samples.kept is not None:
        caption = "Efficiency is the share of the available power that the antenna keeps."
    if view.problem.chain.feedline:
        caption += " It counts the feed line's loss; the other plots are at the line's input."
    return figure(plots.efficiency(view), caption)


def smith_figure(view: DesignView) -> str:
    return figure(smith(view), "A large dot marks each band's low edge.")


def _spread(view: DesignView) -> str:
    if not view.design.tolerance:
        return ""
    caption = "The box holds half of the builds, and its bar is their median."
    return f"<h3>Tolerance</h3>{figure(plots.tolerance(view), caption)}"


def particulars(view: DesignView, own: DesignView) -> str:
    """All that a network's sheet has besides the pieces above. `own` is one port's view of it."""
    pictures = f"<div>{figure(plots.return_loss(own))}{_spread(view)}</div>{_nodes(own)}"
    pictures = f'<div class="pictures">{pictures}</div>'
    return "".join([*_making(view), _power(view), _lot(view), pictures, _beyond(own)])


def _power(view: DesignView) -> str:
    """Where the power goes, if some of it goes elsewhere than back or into the parts."""
    design, budgets = view.design, budgets_of(view.design)
    if not any(each.coupled or each.radiated is not None for each in budgets.values()):
        return ""
    shares = {name: shares_of(budget) for name, budget in budgets.items()}
    names = list(dict.fromkeys(name for own in shares.values() for name in own if own[name]))
    rows = (
        [title, *(f"{100 * own.get(x, 0):.1f} %" for x in names)] for title, own in shares.items()
    )
    which = "each band" if wiring_of(design).is_coupled else "the bands"
    caption = f"Shares of the available power, where the antenna keeps least in {which}."
    return (
        f"<h3>Where the power goes</h3>{figure(power(view), caption)}{table(['', *names], *rows)}"
    )


def _lot(view: DesignView) -> str:
    if not view.design.lot:
        return ""
    return f"<h3>The lot</h3>{figure(spread_of_units(view), describe_yield(view.design))}"


def _network(view: DesignView) -> list[str]:
    whole = [schematic_figure(view), parts_list(view), *_making(view), _power(view), _lot(view)]
    if not view.problem.wiring.is_coupled:
        return [*whole, *_before_and_after(view, "Before and after")]
    for own in view.port_views:
        whole += _before_and_after(own, f"Port {own.problem.wiring.fed[0]}, before and after")
    return [*whole, _spread(view)]


def _before_and_after(view: DesignView, title: str) -> list[str]:
    return [
        f'<h3>{title}</h3><div class="pictures">',
        vswr_figure(view),
        figure(plots.return_loss(view)),
        f"<div>{efficiency_figure(view)}{_nodes(view)}</div>",
        f"<div>{smith_figure(view)}{_spread(view)}</div>",
        "</div>",
        _beyond(view),
    ]
