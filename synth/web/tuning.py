"""What it takes to go on by hand from the design on show."""

from dataclasses import replace

from synth.loads.terminals import format_end
from synth.networks.baluns import Balun
from synth.networks.board_file import board_text
from synth.networks.resistor import Short
from synth.networks.rods import Rod
from synth.quantities.units import format_length
from synth.report.ports import groups_of
from synth.report.view import DesignView
from synth.scoring.design import pads_by_element
from synth.scoring.ports import name_of
from synth.settings.goals import named_objective
from synth.settings.match import MatchCall
from synth.settings.ports import named_ports
from synth.settings.reading import naming
from synth.web.asking import bands_in, in_context, parts_at_hand
from synth.web.jobs import Message
from synth.web.sliders import Sliders
from synth.web.study import typed_bands
from synth.web.uploads import Uploads
from synth.web.work import Part, Table, Work

BOARD = "fitted-board.toml"


def context_of(view: DesignView, work: Work, uploads: Uploads) -> Table:
    """Returns what the search chose besides the parts, as the settings that hold it fixed."""
    design, search = view.design, in_context(work)
    keywords = search.keywords(uploads)
    found: Table = {**naming(design.antenna or "")}
    own = [(band.low, band.high) for band in design.bands if not band.state]
    if own != [(band.low, band.high) for band in bands_in(keywords)]:
        found["bands"] = typed_bands(design.bands)
    if named_objective(keywords).varies_bands:
        found["objective"] = "worst"
    for rod in (each for each in design.elements if isinstance(each, Rod)):
        sizes = "element_diameter", "rod_diameter", "spacing"
        found |= {name: format_length(getattr(rod, name)).replace(" ", "") for name in sizes}
    if view.problem.wiring.is_coupled:
        ends = [f"port {x.port}: {format_end(x.end)}" for x in design.ports if x.end is not None]
        found |= {"aperture": None, "bridge": None} | ({"end": ends} if ends else {})
    # Another power must not swap the kit under a network that is being tuned.
    return found | {k: v for k, v in parts_at_hand(search, uploads).items() if k == "kit"}


def port_figures(view: DesignView) -> dict[str, list[float]]:
    """Returns each fed port's worst VSWR and its loss in dB, by its number."""
    return {
        str(each.port): [min(each.worst_vswr or 1, 1e6), min(-(each.worst_efficiency_db or 0), 999)]
        for each in view.design.ports
        if each.bands and view.problem.wiring.is_coupled
    }


def in_hand(view: DesignView, work: Work, uploads: Uploads) -> Message:
    """Returns the `parts`, `context`, `files` and `before` of work that has this design in hand.

    With them are each part's `controls`, and the `additions` on offer, each with its place.
    """
    context, files = work.context | context_of(view, work, uploads), {}
    if view.diagnosis and view.diagnosis.board:
        text = board_text(view.diagnosis.board)
        context["board"], files[BOARD] = BOARD, uploads.kept(BOARD, text.encode())
    search = in_context(replace(work, context=context, files=work.files | files))
    search = replace(search, table=search.table | parts_at_hand(search, uploads))
    keywords, design = search.keywords(uploads), view.design
    pads, ports = pads_by_element(design), named_ports(keywords)
    problems = {own.problem.wiring.fed: own.problem for own in view.port_views}
    parts, controls, additions = list[Part](), list[Message](), list[Message]()
    for terminal, title, places in groups_of(design):
        own = ports.keywords(keywords, MatchCall, terminal)
        end = next((x.end for x in design.ports if (x.port,) == terminal), "open")
        only = {"open": "shunt", "short": "series"}.get(str(end), "")
        sliders = Sliders(problems.get(terminal) or next(iter(problems.values())), own, only)
        branch, first = {"ports": list(terminal)} if title else {}, len(parts)
        for place in places:
            element = design.elements[place]  # the settings give these two
            if not (
                isinstance(element, Short) or (isinstance(element, Balun) and own.get("balun"))
            ):
                parts.append(sliders.part(element, pads[place]) | branch)  # type: ignore[arg-type]
                controls.append(sliders.controls(element, place + 1, pads[place]))
                controls[-1]["branch"] = title and name_of(terminal)
        taken = [part["pad"] for part in parts[first:]]
        for offer in sliders.additions(set(taken)) if not terminal[1:] else ():
            pad = offer["part"]["pad"]
            at = first + sum(not pad or (other or 0) < pad for other in taken)
            label = f"{name_of(terminal)}, " * bool(title) + offer["label"]
            additions.append({"label": label, "part": offer["part"] | branch, "at": at})
    return {
        "parts": parts,
        "context": context,
        "files": files,
        "before": work.before or port_figures(view),
        "controls": controls,
        "additions": additions,
    }
