"""A design as pieces of the page. The report draws them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import objectives
from synth.archive.rows import Row
from synth.arrays import Complexes
from synth.errors import InputError
from synth.quantities.units import format_band, format_frequency, format_impedance
from synth.report import sheet
from synth.report.lots import lot_lines
from synth.report.page import rows_table
from synth.report.pictures.canvas import escaped
from synth.report.pictures.front import fronts
from synth.report.pictures.smith import loci, path, pixels
from synth.report.ports import coupling_lines
from synth.report.supplies import pads_to_finish
from synth.report.view import DesignView
from synth.report.wording import describe_worst, format_vswr
from synth.scoring.design import is_tunable, pads_by_element
from synth.studies.study import selection_of
from synth.web.asking import text_of
from synth.web.designs import Designs, Shown
from synth.web.jobs import Job, Message
from synth.web.sliders import part_of
from synth.web.tuning import BOARD, in_hand, port_figures
from synth.web.work import Work

_ON_CURVE, _ON_STEP = 41, 11  # read-outs
_MOST_PLOTS = 4  # ports
_TITLES = {
    "hand": "Tuned by hand",
    "solved": "Your circuit, solved again",
    "bench": "The next parts",
}


def design_view(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the design's pieces as `html`. `asked` says whether the `controls` are wanted.

    While the user is `moving` a slider or a band, the read-outs and what is folded wait.
    """
    shown, is_moving = designs.shown(work, job), bool(asked.get("moving"))
    job.progress(1.0, "drawing")
    if not (view := shown.view):
        head = f"<h2>No design was found</h2>{sheet.warned(shown.result.warnings)}"
        return {"html": {"head": head}}
    verdict, notes = _verdict(work, view)
    if is_moving and work.mode != "hand":  # each band has another limit, and that can wait
        view = replace(view, limits={view.spans: 0.0})
    if is_tuner := is_tunable(view.design):
        ports = [view]
    else:
        view, ports = _with_earlier(view, work, designs, job)
    html = {
        "head": _head(work, view, verdict),
        "learnt": sheet.next_steps(view) + sheet.learnt(view),
        "warnings": sheet.warned(view.warnings),
        "notes": f"<h3>What was assumed</h3>{sheet.bullets(notes)}" * bool(notes),
        "alternatives": _alternatives(work, shown),
    }
    message = {"html": html, "row": view.number}
    if is_tuner:
        html["circuit"] = "".join(sheet.tuner(view))
        return message | {"untunable": "A tuner is set for each band; its table has the settings."}
    own = next((x for x in ports if x.problem.wiring.fed == (work.view.get("port"),)), ports[0])
    plotted = ports if len(ports) <= _MOST_PLOTS else [own]
    html |= {
        "vswr": "".join(_of_port(each, sheet.vswr_figure(each)) for each in plotted),
        "smith": _of_port(own, sheet.smith_figure(own)),
        "efficiency": _of_port(own, sheet.efficiency_figure(own)),
        "schematic": sheet.schematic_figure(view),
        "circuit": sheet.parts_list(view),
    }
    if not is_moving:
        html["particulars"] = sheet.particulars(view, own) if work.view.get("fold") else ""
        message["readouts"] = _readouts(own)
    message["elements"] = [each.to_dict() for each in view.design.elements]
    message["pads"] = list(pads_to_finish(view.supplies, view.design))
    return message | (_controls(view, work, designs) if asked.get("controls") else {})


def _verdict(work: Work, view: DesignView) -> tuple[str, Sequence[str]]:
    """Returns what `build` says of its designs, and its other notes."""
    has_one = work.mode in ("search", "solved") and work.search == "build" and view.number == 1
    return (view.notes[0], view.notes[1:]) if has_one else ("", view.notes)


def _with_earlier(
    view: DesignView, work: Work, designs: Designs, job: Job
) -> tuple[DesignView, list[DesignView]]:
    """Returns the view and that of each port, with the faint curve if there is one."""
    if not work.earlier:
        return view, view.port_views
    try:
        earlier = designs.earlier(work, job).port_views
    except InputError as error:
        said = f"The faint curve cannot be drawn: {designs.uploads.unnamed(str(error))}"
        return replace(view, warnings=(*view.warnings, said)), view.port_views
    pairs = zip(view.port_views, earlier, strict=True)
    return view, [replace(own, earlier=other) for own, other in pairs]


def _of_port(view: DesignView, html: str) -> str:
    return (
        f"<div><h3>Port {view.problem.wiring.fed[0]}</h3>{html}</div>" if view.unmatched else html
    )


def _controls(view: DesignView, work: Work, designs: Designs) -> Message:
    """Returns the `tuning`, what was `assumed`, and the parts as the text of what is `fitted`."""
    kit = view.supplies.kit
    assumed = {"kit": kit and kit.name, "watts": view.problem.ratings.power}
    message: Message = {"assumed": assumed | {"is_chip": bool(view.supplies.chip_size)}}
    # Without what the bench has learnt, the sliders would show a network that nobody has.
    if (found := view.diagnosis) and not (found.board and found.is_usable):
        placed = zip(view.design.elements, pads_by_element(view.design), strict=True)
        parts = [part_of(each, pad) for each, pad in placed]
        message["untunable"] = "This fit cannot be carried over to the sliders."
    else:
        message["tuning"] = in_hand(view, work, designs.uploads)
        parts = message["tuning"]["parts"]
    texts = list(map(text_of, parts))
    for place, element in enumerate(view.design.elements):
        if element.kind == "balun" and len(texts) < len(view.design.elements):
            texts.insert(place, str(element))  # it has no slider, and yet it is fitted
    return message | {"fitted": "; ".join(texts)}


def _head(work: Work, view: DesignView, verdict: str) -> str:
    best = "The design to build" if work.search == "build" else "The best on paper"
    title = _TITLES.get(work.mode, best if view.number == 1 else f"Design {view.number}")
    if "tuner" in work.settings and work.mode == "search":
        title = "How to set the tuner"
    title += ", on the fitted board" * (work.context.get("board") == BOARD)
    if work.mode == "archive":
        title = f"Design {view.number} of the {'trade-offs' if work.is_from_front else 'archive'}"
    design = view.design
    # While a slider moves, the warnings stand below the plots, which would otherwise jump.
    link = '<a href="#warnings">warnings</a>' * bool(view.warnings and work.mode == "hand")
    stopped = (
        f"rejects {format_band(x.low, x.high, 4)} by {abs(x.rejection_db):.1f} dB"
        for x in design.stop_bands
        if not x.state
    )
    more = "; ".join([*stopped, *lot_lines(design), *coupling_lines(design)])
    return "".join(
        [
            f'<div><h2>{title}</h2>{link}<p class="summary">{escaped(sheet.summary(design))}</p>',
            "</div>",
            f'<p class="verdict">{escaped(verdict)}</p>' * bool(verdict),
            f"<p>On {escaped(design.antenna or '')}</p>" * bool(design.antenna),
            sheet.cards(view),
            _ports(work, view),
            f"<p>{escaped(more[:1].upper() + more[1:])}.</p>" * bool(more),
        ]
    )


def _ports(work: Work, view: DesignView) -> str:
    """Returns each fed port's figures, with how far the user's hand has moved them."""
    if not (figures := port_figures(view)):
        return ""

    def cells(port: str, now: list[float]) -> list[str]:
        then = (work.before.get(port, []) + now)[:2]
        moved = [f" ({a - b:+.2f})" * (abs(a - b) >= 0.005) for a, b in zip(now, then, strict=True)]
        own = (x for x in view.design.bands if str(x.port) == port and not x.state)
        bands = ", ".join(format_band(x.low, x.high, 5) for x in own)
        return [port, bands, format_vswr(now[0], 2) + moved[0], f"{now[1]:.2f} dB{moved[1]}"]

    rows = (cells(*each) for each in figures.items())
    return f'<div id="by-port">{sheet.table(("port", "band", "VSWR", "loss"), *rows)}</div>'


def _alternatives(work: Work, shown: Shown) -> str:
    if shown.archive:
        if work.is_from_front or len(shown.archive) < 2:  # a front has its own tab
            return ""
        report = selection_of(shown.archive).report()
        return choices(report.rows, report.objectives)
    designs = shown.result.designs
    buttons = (
        f'<button type="button" data-row="{row}" aria-pressed="{str(row == shown.row).lower()}">'
        f"<b>{row}. {escaped(sheet.summary(each).partition(':')[0])}</b> "
        f"{describe_worst(each)}{', misses the goal' * (each.meets_goal is False)}</button>"
        for row, each in enumerate(designs, 1)
    )
    return f'<div class="chips">{"".join(buttons)}</div>' * (len(designs) > 1)


def choices(rows: Mapping[int, Row], names: Sequence[str]) -> str:
    """Returns rows as a front's pictures and as a table, in both of which they can be clicked."""
    pictures = "".join(map(sheet.figure, fronts(rows, names, {})))
    without = ["|S11|", *["family"] * (len({row["family"] for row in rows.values()}) == 1)]
    return f'<div class="pictures">{pictures}</div>{rows_table(rows, names, True, without)}'


def _readouts(view: DesignView) -> list[list[Any]]:
    """Places on the Smith chart, each with what is there."""
    reference = view.reference

    def along(ohms: Complexes, names: Sequence[str]) -> Iterator[list[Any]]:
        is_known = np.isfinite(ohms) & (ohms.real > 0)
        sizes = np.abs((ohms - reference) / (ohms + reference))[is_known]
        ratios = objectives.vswr(np.minimum(sizes, 1)).tolist()
        kept = (name for name, known in zip(names, is_known, strict=True) if known)
        places = pixels(ohms[is_known] / reference).round(1).tolist()
        for place, name, z, ratio in zip(
            places, kept, ohms[is_known].tolist(), ratios, strict=True
        ):
            yield [*place, f"{name}: {format_impedance(z, 3)}, VSWR {format_vswr(ratio, 2)}"]

    found: list[list[Any]] = []
    with np.errstate(all="ignore"):
        for word, design in (("After", view.design), ("Before", view.bare)):
            for hertz, ohms in loci(view, design, 1 + _ON_CURVE // len(design.bands)):
                found += along(ohms, [f"{word}, {format_frequency(f, 5)}" for f in hertz.tolist()])
        for name, z in path(view):
            z = z[np.unique(np.linspace(0, z.size - 1, _ON_STEP).astype(int))[1:]]
            found += along(z * reference, [*[f"Along {name}"] * (z.size - 1), f"Behind {name}"])
    return found
