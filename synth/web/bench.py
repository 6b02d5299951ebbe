"""What a builder needs at the bench: the steps of assembly, the order list, and a NanoVNA."""

from collections.abc import Iterator

import synth
from synth.parts.named_coils import winding_name
from synth.report.bom import bom_rows
from synth.report.parts import Part, parts_of
from synth.report.ports import describe_branch
from synth.report.sheet import table
from synth.report.steps import steps_heading, steps_text
from synth.report.supplies import pads_to_finish
from synth.report.view import DesignView
from synth.scoring.design import is_tunable, pads_by_element
from synth.web.asking import bands_in, searched
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.work import Work

_TO_ORDER = "package", "tolerance", "rating", "dielectric", "wire", "manufacturer", "part_number"


def assembly(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `steps` with their `heading`, and the `order` list as HTML.

    The bench's `limit` says why this build cannot be retuned, and is empty if it can.
    """
    view = designs.shown(work, job).view
    if not view or is_tunable(view.design):
        return {"limit": _why_not_retuned(view) if view else ""}
    design = view.design
    steps = [*pads_to_finish(view.supplies, design, "link"), *_steps(view)]
    rows = list(_order(view))
    return {
        "heading": steps_heading(design) if design.steps else "Steps",
        "steps": steps,
        "order": table(("part", "count", "value", "to order"), *rows) * bool(rows),
        "limit": _why_not_retuned(view),
    }


def _why_not_retuned(view: DesignView) -> str:
    """Says why a sweep of this build could not be fitted, and what to do instead."""
    if is_tunable(view.design):
        return "A tuner is set, and not built, so there is no build to measure."
    if view.problem.wiring.is_coupled:
        return (
            "A build of several ports cannot be retuned from its sweep. Check each step's reading "
            "as you fit it, and compare the whole with the matched antenna's Touchstone file, "
            "under Save. To retune one port, sweep it bare with the rest finished, and start anew "
            "with that sweep."
        )
    if view.problem.chain.is_balanced:
        return "A balanced build cannot be retuned from its sweep. Check each step's reading."
    return ""


def _steps(view: DesignView) -> Iterator[str]:
    """Each has its values, so that a tick does not outlast a change of part."""
    design = view.design
    readings = list(steps_text(design)) if design.steps else []
    for place, (element, pad) in enumerate(
        zip(design.elements, pads_by_element(design), strict=True)
    ):
        ports = element.ports or ()
        where = (f", {describe_branch(ports)}" if ports else "") + f", on pad {pad}" * bool(pad)
        parts = (_named(x, is_bridge=len(ports) > 1) for x in parts_of(element, place + 1))
        rest = f"; {readings[place].partition('; ')[2]}" if readings else "."
        wound = f" ({winding_name(own)})" if (own := getattr(element, "winding", None)) else ""
        # A line may break after a hyphen, and the reading would then seem to have no sign.
        yield f"Fit {' and '.join(parts)}{wound}{where}{rest}".replace("-j", "\N{MINUS SIGN}j")


def _named(part: Part, is_bridge: bool) -> str:
    """Writes such as `L1, shunt 4.7 nH`. A bridge is in neither series nor shunt."""
    connection = "" if is_bridge else part.connection
    return " ".join(filter(None, (f"{part.reference},", connection, part.label or part.kind)))


def _order(view: DesignView) -> Iterator[tuple[str, ...]]:
    for row in (each for each in bom_rows(view) if each["count"]):
        what = ", ".join(str(row[key]) for key in _TO_ORDER if row.get(key))
        value = row.get("label") or row["kind"]
        cells = row["reference"] or "spare", row["count"], value, what or row.get("details", "")
        yield tuple(map(str, cells))


def measure(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns a NanoVNA's sweep, as if it had been dropped. It is found by its USB identity."""
    if "bands" not in work.settings:
        raise FieldError("give the band first, so that it is known what to sweep.", "bands")
    uploads = designs.uploads
    search = searched(work)
    keywords = search.without(*search.table.keys() - {"bands"}).keywords(uploads)
    if any(band.port for band in bands_in(keywords)):
        raise FieldError("a NanoVNA is read at one port; drop a file of all the ports.", "bands")
    with uploads.scratch() as folder:
        sweep = synth.measure(keywords["bands"], out=folder / "sweep.s1p", progress=job.progress)
        data = (folder / "sweep.s1p").read_bytes()
    key = uploads.kept(str(asked.get("name")), data)
    return {"key": key, "text": data.decode(), "warnings": list(sweep.warnings)}
